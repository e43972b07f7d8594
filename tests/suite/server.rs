//! Starts `derivant serve` on a free port of this computer, and asks it things. The benchmark uses it too.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use serde_json::Value;

/// It is stopped when it is dropped.
pub struct Server {
    child: Child,
    /// As in `127.0.0.1:8642`.
    pub host: String,
}

#[derive(Debug)]
pub struct Response {
    pub status: u16,
    /// In lower case.
    pub head: String,
    pub body: Vec<u8>,
}

impl Server {
    pub fn start(folder: &Path, arguments: &[&str]) -> Server {
        let mut command = Command::new(env!("CARGO_BIN_EXE_derivant"));
        command.args(["serve", "--port", "0"]).args(arguments).current_dir(folder);
        let child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut server = Server { child, host: String::new() };
        let mut line = String::new();
        BufReader::new(server.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let host = line.trim_end().strip_prefix("http://").and_then(|rest| rest.strip_suffix('/'));
        server.host = host.unwrap_or_else(|| panic!("serve {arguments:?} printed no address: {line:?}")).into();
        server
    }

    /// `start` is the method and the path. Only `headers` name a host.
    pub fn send(&self, start: &str, headers: &[&str], body: &[u8]) -> Response {
        let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
        let head = format!("{start} HTTP/1.1\r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n", body.len());
        let mut stream = TcpStream::connect(&self.host).unwrap();
        // The server may refuse a request without reading all of it, and then reset the connection.
        _ = stream.write_all(&[head.as_bytes(), body].concat());
        let mut bytes = Vec::new();
        _ = stream.read_to_end(&mut bytes);
        let end = bytes.windows(4).position(|it| it == b"\r\n\r\n").expect("the server answers");
        let head = String::from_utf8_lossy(&bytes[..end]).to_lowercase();
        Response { status: head[9..12].parse().unwrap(), head, body: bytes.split_off(end + 4) }
    }

    pub fn get(&self, path: &str) -> Response {
        self.send(&format!("GET {path}"), &[&format!("Host: {}", self.host)], b"")
    }

    pub fn post(&self, route: &str, body: &[u8]) -> Response {
        let host = format!("Host: {}", self.host);
        self.send(&format!("POST /api/{route}"), &[&host, "Content-Type: application/json"], body)
    }

    /// The answer to a request that must succeed.
    #[track_caller]
    pub fn ask(&self, route: &str, request: &Value) -> Value {
        let response = self.post(route, request.to_string().as_bytes());
        assert_eq!(response.status, 200, "{route} {request}: {}", response.text());
        response.json()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

impl Response {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|error| panic!("{error}: {}", self.text()))
    }
}
