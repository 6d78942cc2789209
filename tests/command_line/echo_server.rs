//! `examples/echo`, as its clients meet it. Every wait is for something that the server does.

use crate::binding::bind;
use crate::interop::{dune, with_files_of};
use crate::sandbox::Sandbox;
use std::io::{BufRead, BufReader, Lines, Read, Write};
use std::net::{Ipv4Addr, TcpStream};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// Few enough to be open at once under any limit on descriptors.
const WAVE: usize = 100;

struct Server {
    process: Child,
    log: Lines<BufReader<ChildStdout>>,
    port: u16,
}

impl Server {
    fn start(executable: &Path, seconds: &str) -> Server {
        let mut command = Command::new(executable);
        let mut process = command.args(["0", seconds]).stdout(Stdio::piped()).spawn().unwrap();
        let log = BufReader::new(process.stdout.take().unwrap()).lines();
        let mut server = Server { process, log, port: 0 };
        server.port =
            server.line().strip_prefix("listening on 127.0.0.1:").unwrap().parse().unwrap();
        server
    }

    fn line(&mut self) -> String {
        self.log.next().expect("the server has ended").unwrap()
    }

    fn connect(&self) -> TcpStream {
        TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap()
    }

    /// How many it has open, as the system tells.
    fn descriptors(&self) -> usize {
        let id = self.process.id().to_string();
        if let Ok(entries) = std::fs::read_dir(format!("/proc/{id}/fd")) {
            return entries.count();
        }
        let listing = Command::new("lsof").args(["-n", "-p", &id]).output().unwrap();
        String::from_utf8_lossy(&listing.stdout).lines().count()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn exchange(client: &mut TcpStream, text: &str) {
    client.write_all(text.as_bytes()).unwrap();
    let mut echo = vec![0; text.len()];
    client.read_exact(&mut echo).unwrap();
    assert_eq!(echo, text.as_bytes());
}

fn serve_a_thousand(executable: &Path) {
    let mut server = Server::start(executable, "inf");
    let idle = server.descriptors();
    let (mut left, mut lost) = (0, 0);
    for _ in 0..1000 / WAVE {
        let mut clients = Vec::from_iter((0..WAVE).map(|_| server.connect()));
        for (index, client) in clients.iter_mut().enumerate() {
            exchange(client, &format!("hello from {index}"));
        }
        assert_eq!(server.descriptors(), idle + WAVE);
        for (index, mut client) in clients.into_iter().enumerate() {
            if index % 2 == 0 {
                exchange(&mut client, "goodbye");
            } else {
                // To close with the echo unread resets the connection, maybe while the server writes.
                client.write_all(&[b'x'; 20_000]).unwrap();
                client.peek(&mut [0]).unwrap();
            }
        }
        for _ in 0..WAVE {
            match server.line() {
                line if line.ends_with(" left") => left += 1,
                line if line.contains(" was lost: ") => lost += 1,
                line => panic!("{line}"),
            }
        }
    }
    assert_eq!((left, lost), (500, 500));
    assert_eq!(server.descriptors(), idle);
}

fn cut_off_a_silent_client(executable: &Path) {
    let mut server = Server::start(executable, "0.05");
    let idle = server.descriptors();
    let mut client = server.connect();
    assert_eq!(server.line(), "client 1 timed out");
    assert_eq!(client.read(&mut [0]).unwrap(), 0);
    assert_eq!(server.descriptors(), idle);
}

fn try_out(sandbox: &Sandbox, executable: &str) {
    serve_a_thousand(&sandbox.path(executable));
    cut_off_a_silent_client(&sandbox.path(executable));
}

#[test]
fn dune_builds_it_and_it_leaves_no_descriptor_open() {
    let sandbox = with_files_of("examples/echo");
    dune(&sandbox.path(""), true, &["build"]).success().stderr("");
    try_out(&sandbox, "_build/default/main.exe");
}

#[test]
fn it_does_the_same_on_all_of_unix_without_the_optimiser() {
    let sandbox = with_files_of("examples/echo");
    let kept = sandbox.read("unix.rep");
    let whole = bind(&sandbox, &["Unix"], "unix.rep");
    for name in kept.split('"').skip(1).step_by(2) {
        assert!(whole.contains(&format!("\"{name}\"")), "{name}");
    }
    sandbox.reprise(&["build", "--no-opt", "main.rep", "-o", "server"]).success().stderr("");
    try_out(&sandbox, "server");
}
