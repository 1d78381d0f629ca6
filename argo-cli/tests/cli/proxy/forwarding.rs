//! What reaches the upstream server, and what comes back.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use crate::scripted::*;
use crate::support::*;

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
