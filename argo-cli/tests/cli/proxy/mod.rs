//! `argo proxy`, over real sockets.

mod forwarding;
