//! What the client makes of each kind of server.

use std::io::{Read, Write};

use argo_runtime::http::{ClientErrorKind, ClientOptions, SendOperation, SendOperationBlocking};
use argo_runtime::{DecodeOptions, Dialect, Maybe, Modes, Operation, Request, path};
use axum::http::StatusCode;
use tower_http::compression::CompressionLayer;

use crate::support::*;

fn port(id: &str) -> Request<PortInfo> {
    PortInfo::request(port_info::Variables::new(id))
}

#[tokio::test]
async fn a_server_gives_the_same_with_and_without_the_layer() {
    let (reasons, _guard) = Reasons::record();
    for app in [
        graphql(),
        graphql().layer(layer()),
        graphql().layer(layer()).layer(CompressionLayer::new()),
    ] {
        let url = serve(app).await;
        let name = "Oslo ".repeat(50);
        let data =
            client().post(&url).send_operation(&port(&name)).await.unwrap().into_result().unwrap();
        assert_eq!(data.port, Some(port_info::Port { name: name.into(), depth: Some(11.5) }));

        for options in [
            ClientOptions::new(),
            ClientOptions::new().modes(Modes::NONE),
            ClientOptions::new().json_only(true),
        ] {
            let failed =
                client().post(&url).send_operation_with(&port("Kiel"), &options).await.unwrap();
            assert_eq!(
                failed.errors_at(&path!["port", "depth"]).next().unwrap().message,
                "no sounding"
            );
        }

        for (suffix, expected) in [
            (Maybe::Absent, "a Undefined"),
            (Maybe::Null, "a Null"),
            ("b".into(), "a Value(\"b\")"),
        ] {
            let request =
                Rename::request(rename::Variables::new(inputs::Name { name: "a".into(), suffix }));
            assert_eq!(
                client().post(&url).send_operation(&request).await.unwrap().data.unwrap().rename,
                expected
            );
        }
    }
    assert_eq!(reasons.take(), [""; 0], "the layer transcodes every answer");
}

#[tokio::test]
async fn the_status_and_headers_can_be_seen_first() {
    let (url, options) = (serve(graphql().layer(layer())).await, ClientOptions::new());
    let answer =
        client().post(url).operation(&port("Oslo"), &options).unwrap().send().await.unwrap();
    assert_eq!(answer.headers()["content-type"], "application/argo");
    assert!(
        argo_runtime::http::read_reqwest::<PortInfo>(answer, &options)
            .await
            .unwrap()
            .into_result()
            .is_ok()
    );
}

#[tokio::test]
async fn the_blocking_client_speaks_either_dialect() {
    let (reasons, _guard) = Reasons::record();
    let url = serve(graphql().layer(layer().dialect(Dialect::Erlang))).await;
    let call = move || {
        let client = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
        client
            .post(url)
            .send_operation_with(&port("Oslo"), &ClientOptions::new().dialect(Dialect::Erlang))
    };
    assert_eq!(
        tokio::task::spawn_blocking(call).await.unwrap().unwrap().data.unwrap().port.unwrap().name,
        "Oslo"
    );
    assert_eq!(reasons.take(), [""; 0]);
}

#[tokio::test]
async fn graphql_errors_are_a_response_on_any_status() {
    for status in [200, 400, 500] {
        let head = (
            StatusCode::from_u16(status).unwrap(),
            [("content-type", "application/graphql-response+json; charset=utf-8")],
        );
        let url = serve(
            canned((head.0, head.1, r#"{"errors":[{"message":"not signed in"}]}"#)).layer(layer()),
        )
        .await;
        let response = client().post(url).send_operation(&port("Oslo")).await.unwrap();
        assert_eq!((response.data, response.errors[0].message.as_str()), (None, "not signed in"));
    }
}

#[tokio::test]
async fn a_server_that_leaves_out_a_failed_field_still_works() {
    let answer = r#"{"data":{"port":{"name":"Kiel"}},"errors":[{"message":"no sounding","path":["port","depth"]}]}"#;
    let response = client()
        .post(serve(json(answer).layer(layer())).await)
        .send_operation(&port("Kiel"))
        .await
        .unwrap();
    assert_eq!((response.data.unwrap().port.unwrap().depth, response.errors.len()), (None, 1));

    let answer = r#"{"data":{"port":{}},"errors":[{"message":"no name","path":["port","name"]}]}"#;
    let error =
        client().post(serve(json(answer)).await).send_operation(&port("Kiel")).await.unwrap_err();
    assert!(error.to_string().contains("no name (at port.name)"), "{error}");
    assert_eq!(error.graphql_errors()[0].message, "no name");
}

#[tokio::test]
async fn any_other_body_is_an_error_with_its_status() {
    let cases = [
        (502, "text/html", "<h1>Bad Gateway</h1>", ClientErrorKind::NotGraphql),
        (200, "text/html", "<h1>Sign in</h1>", ClientErrorKind::NotGraphql),
        (401, "application/json", r#"{"message":"Bad credentials"}"#, ClientErrorKind::NotGraphql),
        (429, "application/json", r#"{"data":{"reason":"quota"}}"#, ClientErrorKind::NotGraphql),
        (500, "application/json", r#"{"data":null}"#, ClientErrorKind::NotGraphql),
        (200, "application/json", r#"{"data":{"port":7}}"#, ClientErrorKind::Decode),
        (200, "application/argo", "\x18\x04", ClientErrorKind::Decode),
    ];
    for (status, media_type, body, kind) in cases {
        let status = StatusCode::from_u16(status).unwrap();
        let url = serve(canned((status, [("content-type", media_type)], body))).await;
        let error = client().post(url).send_operation(&port("Oslo")).await.unwrap_err();
        assert_eq!((error.kind(), error.status()), (kind, Some(status)), "{error}");
        assert!(kind != ClientErrorKind::NotGraphql || error.first_bytes() == body.as_bytes());
    }
}

#[tokio::test]
async fn the_size_limit_holds_after_decompression() {
    let url = serve(
        canned(([("content-type", "application/json")], " ".repeat(1 << 20)))
            .layer(CompressionLayer::new()),
    )
    .await;
    let compressed =
        ask(&url, "").header("accept-encoding", "br").send().await.unwrap().bytes().await.unwrap();
    let options =
        ClientOptions::new().decode(DecodeOptions::new().max_message_bytes(compressed.len() * 4));
    let error = client().post(&url).send_operation_with(&port("Oslo"), &options).await.unwrap_err();
    assert_eq!(error.kind(), ClientErrorKind::TooLarge, "{error}");
}

#[tokio::test]
async fn a_dropped_connection_is_a_transport_error() {
    for sent in [
        "",
        "HTTP/1.1 200 OK\r\ncontent-type: application/argo\r\ncontent-length: 99\r\n\r\n\x1a\x01\x03",
    ] {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/", listener.local_addr().unwrap());
        std::thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
            stream.write_all(sent.as_bytes()).unwrap();
        });
        assert_eq!(
            client().post(url).send_operation(&port("Oslo")).await.unwrap_err().kind(),
            ClientErrorKind::Transport
        );
    }
}
