//! The real `argo` binary, on good and bad input.

mod graphql_js;
mod manual;
mod messages;
mod network;
mod schemas;
mod support;
