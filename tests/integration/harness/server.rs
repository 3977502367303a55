//! Drives `earthtone serve` through a socket.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;
use std::thread;
use std::time::Duration;

use serde_json::Value;

use super::env::TestEnv;
use super::json::{column, items};

const SAMPLES: [&str; 7] = ["coffee", "coffee-mirrored", "dunes", "owl", "parrot", "parrot-small", "tulips"];

/// A running server, which ends when this is dropped.
pub struct Server {
    /// The folder in which it runs.
    pub env: TestEnv,
    process: Child,
    /// Its host and port.
    pub address: String,
}

/// What a server answered.
pub struct Response {
    /// The status code.
    pub status: u16,
    /// The status line and the headers.
    pub head: String,
    /// All that follows them.
    pub body: Vec<u8>,
}

impl Server {
    /// Serves seven of the sample photos, from `photos`.
    pub fn of_samples() -> Self {
        Self::of(TestEnv::with_photos(&SAMPLES))
    }

    /// Serves `photos`, once it is indexed.
    pub fn of(env: TestEnv) -> Self {
        Self::start(env, &["--in", "photos"])
    }

    /// Returns once it has printed its address.
    pub fn start(env: TestEnv, arguments: &[&str]) -> Self {
        let mut process =
            env.command(&[&["serve", "--port", "0", "--json"], arguments].concat()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let url = serde_json::from_str::<Value>(&line).unwrap()["url"].as_str().unwrap().to_owned();
        assert!(url.starts_with("http://127.0.0.1:"), "{url}");
        Self { env, process, address: url["http://".len()..].trim_end_matches('/').into() }
    }

    /// Sends the head of a request, such as `GET /`. A `Host` among the headers replaces the usual one.
    pub fn begin(&self, request: &str, headers: &[&str]) -> TcpStream {
        let host = format!("Host: {}", self.address);
        let usual = headers.iter().all(|header| !header.starts_with("Host:")).then_some(&*host);
        let lines: Vec<_> = headers.iter().copied().chain(usual).collect();
        let mut stream = TcpStream::connect(&self.address).unwrap();
        let head = format!("{request} HTTP/1.1\r\n{}\r\nConnection: close\r\n\r\n", lines.join("\r\n"));
        stream.write_all(head.as_bytes()).unwrap();
        stream
    }

    /// Sends a whole request.
    pub fn get(&self, path: &str, headers: &[&str]) -> Response {
        Response::read(self.begin(&format!("GET {path}"), headers))
    }

    /// Posts a file.
    pub fn upload(&self, file: &[u8]) -> Response {
        let mut stream = self.begin("POST /api/uploads", &[&format!("Content-Length: {}", file.len())]);
        stream.write_all(file).unwrap();
        Response::read(stream)
    }

    /// Asks for as long as the answer is pending.
    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        let response = eventually(|| Some(self.get(path, &[])).filter(|response| response.status != 202));
        assert_eq!(response.status, 200, "{path}: {}", response.json());
        response.json()
    }

    /// That of a file in `photos`.
    pub fn id(&self, name: &str) -> String {
        let listing = self.json("/api/images");
        let named = |image: &&Value| self.env.relative(image) == format!("photos/{name}");
        items(&listing["images"]).iter().find(named).unwrap()["id"].as_str().unwrap().into()
    }

    /// Asserts that a search gives what `earthtone query` does.
    #[track_caller]
    pub fn searches_as(&self, parameters: &str, arguments: &[&str]) -> Value {
        let answer = self.json(&format!("/api/search?flows=true&{parameters}"));
        let printed = self.env.json(&[&["query"], arguments].concat()).remove(0);
        for key in ["path", "distance"] {
            assert_eq!(column(&answer["results"], key), column(&printed["results"], key), "{parameters}");
        }
        assert_eq!(
            (&answer["match"], &answer["region"]),
            (&printed["match"], &printed["region"]),
            "{parameters}"
        );
        answer
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

impl Response {
    /// Reads to the end of the connection.
    pub fn read(mut stream: TcpStream) -> Self {
        let mut bytes = Vec::new();
        // A refusal that leaves a body unread may end in a reset.
        let _ = stream.read_to_end(&mut bytes);
        let body = bytes.split_off(bytes.windows(4).position(|end| end == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(bytes).unwrap();
        Self { status: head[9..12].parse().unwrap(), head, body }
    }

    /// Empty if there is none.
    pub fn header(&self, name: &str) -> &str {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default()
    }

    /// The body, which must be JSON.
    pub fn json(&self) -> Value {
        assert_eq!(self.header("content-type"), "application/json");
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The body, which must be an image.
    pub fn picture(&self) -> image::RgbaImage {
        let format = image::ImageFormat::from_mime_type(self.header("content-type")).unwrap();
        image::load_from_memory_with_format(&self.body, format).unwrap().into()
    }

    /// Asserts the status, and words of the cause.
    #[track_caller]
    pub fn is_refusal(&self, status: u16, cause: &str) {
        let error = self.json()["error"].as_str().unwrap_or_default().to_owned();
        assert!(
            self.status == status && error.contains(cause),
            "wanted {status} {cause}: {} {error}",
            self.status
        );
    }
}

/// Tries until there is an outcome.
pub fn eventually<T>(attempt: impl Fn() -> Option<T>) -> T {
    let paced = |_| attempt().or_else(|| (thread::sleep(Duration::from_millis(20)), None).1);
    (0..3000).find_map(paced).expect("it did not happen within a minute")
}
