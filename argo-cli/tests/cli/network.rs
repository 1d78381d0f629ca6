//! `proxy` and `introspect`, against scripted servers on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{Receiver, channel};

use crate::support::*;

/// A server that hands over the head of each request, in lower case, with its connection.
fn upstream() -> (String, Receiver<(String, TcpStream)>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (url, (sender, requests)) =
        (format!("http://{}/graphql", listener.local_addr().unwrap()), channel());
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let (mut reader, mut head) = (BufReader::new(stream.unwrap()), String::new());
            while reader.read_line(&mut head).unwrap() > 2 {}
            let head = head.to_lowercase();
            let len = head
                .lines()
                .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok())
                .unwrap_or(0);
            reader.read_exact(&mut vec![0; len]).unwrap();
            if sender.send((head, reader.into_inner())).is_err() {
                break;
            }
        }
    });
    (url, requests)
}

fn http(status: &str, headers: &str, body: &str) -> String {
    format!(
        "HTTP/1.1 {status}\r\nconnection: close, x-private\r\n{headers}content-length: {}\r\n\r\n{body}",
        body.len()
    )
}

/// Sends `request` through the proxy, and gives the upstream's side of it to `answer`.
fn exchange<T>(
    request: reqwest::blocking::RequestBuilder,
    requests: &Receiver<(String, TcpStream)>,
    answer: impl FnOnce(&str, TcpStream) -> T,
) -> reqwest::blocking::Response {
    let client = std::thread::spawn(|| request.send().unwrap());
    let (head, stream) = requests.recv().unwrap();
    let _kept_open = answer(&head, stream);
    client.join().unwrap()
}

#[test]
fn the_proxy_passes_end_to_end_headers_and_compresses() {
    let (folder, (url, requests)) = (Folder::new(), upstream());
    let proxy = folder.proxy(&format!("--upstream {url}"));
    assert!(proxy.url.starts_with("http://127.0.0.1:"));
    let request = ask(&format!("{}/elsewhere?trace=1", proxy.url))
        .bearer_auth("t")
        .header("accept-encoding", "gzip")
        .header("connection", "x-hop")
        .header("x-hop", "1");
    let answer = exchange(request, &requests, |head, mut stream| {
        assert!(
            head.starts_with("post /graphql?trace=1 ") && head.contains("authorization: bearer t"),
            "{head}"
        );
        assert!(
            !head.contains("x-hop")
                && !head.contains("gzip")
                && head.contains("x-forwarded-for: 127.0.0.1"),
            "{head}"
        );
        let headers = "content-type: application/json\r\nset-cookie: a=1\r\nset-cookie: b=2\r\nx-private: 1\r\n";
        stream.write_all(http("200 OK", headers, JSON).as_bytes()).unwrap();
    });
    assert_eq!(
        (answer.headers().get_all("set-cookie").iter().count(), answer.headers().get("x-private")),
        (2, None)
    );
    let mut message = Vec::new();
    flate2::read::GzDecoder::new(answer).read_to_end(&mut message).unwrap();
    assert_eq!(message, folder.run(&format!("encode {WIRE} port.json")).bytes());
}

#[test]
fn the_proxy_forwards_only_to_its_upstream() {
    let (folder, (url, requests), (other, other_requests)) =
        (Folder::new(), upstream(), upstream());
    let proxy = folder.proxy(&format!("--upstream {url}"));
    let mut client = TcpStream::connect(proxy.url.trim_start_matches("http://")).unwrap();
    let host = other.split('/').nth(2).unwrap();
    write!(client, "GET {other} HTTP/1.1\r\nhost: {host}\r\n\r\nCONNECT {host} HTTP/1.1\r\nconnection: close\r\n\r\n").unwrap();
    requests
        .recv()
        .unwrap()
        .1
        .write_all(http("302 Found", &format!("location: {other}\r\n"), "").as_bytes())
        .unwrap();
    let statuses: Vec<_> = BufReader::new(client)
        .lines()
        .map(Result::unwrap)
        .filter(|line| line.starts_with("HTTP/"))
        .collect();
    assert_eq!(statuses, ["HTTP/1.1 302 Found", "HTTP/1.1 405 Method Not Allowed"]);
    assert!(other_requests.try_recv().is_err());
}

#[test]
fn the_proxy_answers_for_an_upstream_that_fails() {
    let (folder, (url, requests)) = (Folder::new(), upstream());
    let proxy = folder.proxy(&format!("--upstream {url} --timeout 2 --max-body-bytes 1000"));
    let half = &http("200 OK", "content-type: application/json\r\n", JSON).into_bytes()[..200];
    assert_eq!(exchange(ask(&proxy.url), &requests, |_, stream| drop(stream)).status(), 502);
    assert_eq!(
        exchange(ask(&proxy.url), &requests, |_, mut stream| stream.write_all(half).unwrap())
            .status(),
        502
    );
    assert_eq!(
        exchange(ask(&proxy.url), &requests, |_, mut stream| stream
            .write_all(half)
            .map(|()| stream))
        .status(),
        504
    );
    assert_eq!(ask(&proxy.url).body(vec![b' '; 1001]).send().unwrap().status(), 413);

    let taken = proxy.url.trim_start_matches("http://");
    folder
        .run(&format!("proxy --schema schema.graphql --upstream {url} --listen {taken}"))
        .fails(5, "cannot listen");
    folder.run("proxy --schema schema.graphql --upstream localhost:1").fails(2, "http://");
}

#[cfg(unix)]
#[test]
fn the_proxy_finishes_its_requests_on_a_signal() {
    let (folder, (url, requests)) = (Folder::new(), upstream());
    let mut proxy = folder.proxy(&format!("--upstream {url}"));
    let answer = exchange(ask(&proxy.url), &requests, |_, mut stream| {
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -TERM {}", proxy.child.id())])
            .status()
            .unwrap();
        assert!(
            BufReader::new(proxy.child.stderr.as_mut().unwrap())
                .lines()
                .any(|line| line.unwrap().starts_with("shutting down"))
        );
        stream
            .write_all(http("200 OK", "content-type: application/json\r\n", JSON).as_bytes())
            .unwrap();
    });
    assert_eq!(answer.headers()["content-type"], "application/argo");
    assert!(proxy.child.wait().unwrap().success());
}

#[test]
fn introspect_says_why_it_got_no_schema() {
    let folder = Folder::new();
    let cases = [
        (http("401 Unauthorized", "", "<p>Sign in</p>"), "401 Unauthorized: \"<p>Sign in</p>\""),
        (
            http("200 OK", "", r#"{"errors":[{"message":"introspection is off"}]}"#),
            "introspection is off",
        ),
        (http("307 Temporary Redirect", "location: /moved\r\n", ""), "redirects to \"/moved\""),
        (String::new(), "cannot fetch"),
    ];
    for (answer, expected) in cases {
        let (url, requests) = upstream();
        std::thread::spawn(move || {
            for (head, mut stream) in requests.iter().take(2) {
                assert!(head.contains("x-a: 1") && head.contains("x-b: 2"));
                stream.write_all(answer.as_bytes()).unwrap();
            }
        });
        folder
            .run(&format!("introspect {url} --header X-A:1 --header X-B:2 --output new.graphql"))
            .fails(5, expected);
        assert!(!folder.path().join("new.graphql").exists());
    }
    let (url, _silent) = upstream();
    folder.run(&format!("introspect {url} --timeout 0.2")).fails(5, "did not answer");
    folder.run(&format!("introspect {url} --header secret")).fails(2, "--header number 1");
}
