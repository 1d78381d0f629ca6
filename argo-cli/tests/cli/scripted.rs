//! Servers on loopback whose every byte a test writes, and the proxy in front of them.

use std::io::{BufRead, BufReader, Read};
use std::net::{TcpListener, TcpStream};
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};

use crate::support::*;

/// A server that hands over each request, with its head in lower case, and its connection.
pub fn upstream() -> (String, Receiver<(String, TcpStream)>) {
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
            let mut body = Vec::new();
            (&mut reader).take(len).read_to_end(&mut body).unwrap();
            if sender.send((head + &String::from_utf8_lossy(&body), reader.into_inner())).is_err() {
                break;
            }
        }
    });
    (url, requests)
}

pub fn http(status: &str, headers: &str, body: &str) -> String {
    format!(
        "HTTP/1.1 {status}\r\nconnection: close, x-private\r\n{headers}content-length: {}\r\n\r\n{body}",
        body.len()
    )
}

/// Sends `request` through the proxy, and gives the upstream's side of it to `answer`.
pub fn exchange<T>(
    request: reqwest::blocking::RequestBuilder,
    requests: &Receiver<(String, TcpStream)>,
    answer: impl FnOnce(&str, TcpStream) -> T,
) -> reqwest::blocking::Response {
    let client = std::thread::spawn(|| request.send().unwrap());
    let (head, stream) = requests.recv().unwrap();
    let _kept_open = answer(&head, stream);
    client.join().unwrap()
}

impl Folder {
    /// Starts a proxy on a free loopback port.
    pub fn proxy(&self, arguments: &str) -> Running {
        let mut child =
            self.spawn(&format!("proxy --schema schema.graphql --listen 0 {arguments}"));
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let url = lines
            .find_map(|line| {
                Some(line.strip_prefix("listening on ")?.split(' ').next()?.to_owned())
            })
            .expect("it starts");
        Running { child, url }
    }
}

/// A server that is stopped when the test ends.
pub struct Running {
    pub child: Child,
    pub url: String,
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A POST of the quickstart's query that asks for Argo, and decompresses nothing.
pub fn ask(url: &str) -> reqwest::blocking::RequestBuilder {
    let client = reqwest::blocking::Client::builder()
        .no_proxy()
        .no_brotli()
        .redirect(reqwest::redirect::Policy::none())
        .build()
        .unwrap();
    let body = serde_json::json!({"query": QUERY, "variables": {"id": "Oslo"}}).to_string();
    client
        .post(url)
        .header("content-type", "application/json")
        .header("accept", "application/argo")
        .body(body)
}
