//! Subscriptions, uploads and persisted queries, against real and scripted servers on loopback.

mod framing;
mod manifest;
mod persisted;
mod rust_server;
mod scripted;
mod subscriptions;
mod support;
mod uploads;
mod websocket;
mod yoga;
