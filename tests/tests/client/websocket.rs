//! A `Request` through graphql-ws-client, to async-graphql.

use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;

use argo_runtime::Operation;
use argo_runtime::Upload;
use async_graphql::http::{WebSocket, WebSocketProtocols, WsMessage};
use futures_util::{SinkExt, StreamExt};
use graphql_ws_client::{Client, Error};
use tokio_tungstenite::tungstenite::Message;

use crate::rust_server::{State, schema};
use crate::support::*;

async fn connect(state: Arc<State>) -> Client {
    let (listener, url) = listen().await;
    tokio::spawn(async move {
        let socket = tokio_tungstenite::accept_async(listener.accept().await.unwrap().0);
        let (mut sink, received) = socket.await.unwrap().split();
        let received = received.filter_map(|message| ready(message.ok().map(Message::into_data)));
        let mut answers = WebSocket::new(schema(state), received, WebSocketProtocols::GraphQLWS);
        while let Some(WsMessage::Text(text)) = answers.next().await {
            sink.send(Message::text(text)).await.unwrap();
        }
    });
    let (socket, _) = tokio_tungstenite::connect_async(url.replace("http", "ws")).await.unwrap();
    let (client, actor) = Client::build(socket).await.unwrap();
    tokio::spawn(actor.into_future());
    client
}

#[tokio::test]
async fn events_come_with_their_errors() {
    let client = connect(Arc::default()).await;
    let request = Ticks::request(ticks::Variables::new(3).with_text("é").with_fail_at(1));
    let events = client.subscribe(request).await.unwrap();
    let events: Vec<_> = soon(events.map(|event| summary(Ok(event.unwrap()))).collect()).await;
    assert_eq!(events, ["0é", "1 no reading", "2é"]);
}

#[tokio::test]
async fn dropping_the_stream_cancels_it() {
    let state = Arc::<State>::default();
    let client = connect(state.clone()).await;
    let request = Ticks::request(ticks::Variables::new(1).with_hold(true));
    let mut events = client.subscribe(request).await.unwrap();
    assert!(soon(events.next()).await.unwrap().is_ok());
    assert_eq!(state.open.load(SeqCst), 1);
    drop(events);
    eventually(async || state.open.load(SeqCst) == 0).await;
}

#[tokio::test]
async fn an_event_that_does_not_fit_names_its_place() {
    argo_macros::argo_query!(
        schema_source = "type Query { echo(text: String!): Boolean! }",
        source = r#"query Misread { echo(text: "ahoy") }"#,
    );
    let client = connect(Arc::default()).await;
    let mut events = client.subscribe(Misread::request(misread::Variables)).await.unwrap();
    let error = soon(events.next()).await.unwrap().unwrap_err();
    assert!(matches!(&error, Error::Decode(message) if message.contains("echo")), "{error}");
}

#[tokio::test]
async fn an_upload_is_refused() {
    let parcel = inputs::Parcel::new().with_file(Upload::new("a.txt", "a"));
    let request = Store::request(store::Variables::new(parcel));
    let result = connect(Arc::default()).await.subscribe(request).await;
    assert!(matches!(result, Err(Error::Serializing(message)) if message.contains("a.txt")));
}
