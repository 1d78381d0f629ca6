//! Runs GraphQL Yoga.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

pub struct Yoga {
    child: Child,
    pub url: String,
}

#[derive(serde::Deserialize)]
pub struct State {
    /// Each request's method, and whether it had the text and the hash.
    pub requests: Vec<String>,
    pub produced: usize,
    pub open: usize,
}

impl Yoga {
    /// Starts `server.js` with this argument, or says that the test is skipped.
    pub fn start(persisted_queries: &str) -> Option<Self> {
        let package = Path::new(env!("CARGO_MANIFEST_DIR")).join("yoga");
        if !package.join("node_modules").exists() {
            // The test harness would hide what `eprintln!` prints.
            let mut stderr = std::io::stderr();
            writeln!(stderr, "skipped Yoga: run `npm install` in tests/yoga").unwrap();
            return None;
        }
        let mut node = Command::new("node");
        node.arg(package.join("server.js")).arg(persisted_queries);
        let child = node.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut yoga = Self { child, url: String::new() };
        let mut lines = BufReader::new(yoga.child.stdout.take().unwrap()).lines();
        yoga.url = lines.next().expect("Yoga should start").unwrap();
        Some(yoga)
    }

    pub async fn state(&self) -> State {
        let client = reqwest::Client::builder().no_proxy().build().unwrap();
        let answer = client.get(self.url.replace("/graphql", "/state")).send().await.unwrap();
        serde_json::from_slice(&answer.bytes().await.unwrap()).unwrap()
    }
}

impl Drop for Yoga {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
