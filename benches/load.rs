//! Puts `earthtone serve` under load on loopback, and reports its latency and memory.
//!
//! `cargo bench --bench load -- FOLDER [CLIENTS] [SECONDS]`
//!
//! Each client keeps one connection, and sends its next request as soon as the last is answered.
//! The server indexes the folder meanwhile, from nothing, and the clients ask about the images that it had when they
//! began. The run fails if any request does.

use std::error::Error;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

/// Each kind of request, and how many in a hundred are of it. A page asks for many thumbnails for each search.
const MIX: [(&str, usize); 8] = [
    ("thumbnail", 60),
    ("page of 120", 8),
    ("search by look", 10),
    ("search by palette", 8),
    ("search by accent", 4),
    ("search by region", 4),
    ("upload", 2),
    ("clusters", 4),
];

/// What the page asks of a search.
const AS_THE_PAGE: &str = "k=60&flows=true";

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Server {
    /// In MB, where the system tells: the server's own, and all that is resident, the mapped index included.
    fn memory(&self) -> Option<[u64; 2]> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.0.id())).ok()?;
        let field = |name| status.split_once(name)?.1.split_whitespace().next()?.parse::<u64>().ok();
        Some([field("RssAnon:")? / 1024, field("VmRSS:")? / 1024])
    }
}

struct Client(BufReader<TcpStream>);

impl Client {
    fn connect(address: &str) -> io::Result<Self> {
        TcpStream::connect(address).map(BufReader::new).map(Self)
    }

    fn about(&mut self) -> io::Result<Value> {
        Ok(serde_json::from_slice(&self.ask("index", &[])?)?)
    }

    /// Posts if there is a body. Any status but a success is an error.
    fn ask(&mut self, path: &str, body: &[u8]) -> io::Result<Vec<u8>> {
        let (method, length) = (if body.is_empty() { "GET" } else { "POST" }, body.len());
        let head =
            format!("{method} /api/{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n");
        self.0.get_mut().write_all(&[head.as_bytes(), body].concat())?;
        let mut head = String::new();
        while self.0.read_line(&mut head)? > 2 {}
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut answer = vec![0; length.unwrap_or(0)];
        self.0.read_exact(&mut answer)?;
        if !head.starts_with("HTTP/1.1 2") {
            return Err(io::Error::other(format!("{path}: {head}{}", String::from_utf8_lossy(&answer))));
        }
        Ok(answer)
    }
}

/// The path and the body of a request of one kind, about a random image or colour.
fn request(kind: usize, images: &[Value], rng: &mut fastrand::Rng) -> io::Result<(String, Vec<u8>)> {
    let image = &images[rng.usize(..images.len())];
    let text = |key| image[key].as_str().unwrap_or_default();
    let [width, height] = ["width", "height"].map(|key| image[key].as_u64().unwrap_or(1).div_ceil(2));
    let (id, [first, second]) = (text("id"), [(); 2].map(|()| format!("{:06x}", rng.u32(..1 << 24))));
    let path = match MIX[kind].0 {
        "thumbnail" => format!("images/{id}/thumbnail?size=256"),
        "page of 120" => format!("images?limit=120&offset={}", rng.usize(..images.len())),
        "search by look" => format!("search?image={id}&{AS_THE_PAGE}"),
        "search by palette" => format!("search?color={first}:60&color={second}:40&{AS_THE_PAGE}"),
        "search by accent" => format!("search?contains={first}:10&{AS_THE_PAGE}"),
        "search by region" => format!("search?image={id}&region=0,0,{width},{height}&{AS_THE_PAGE}"),
        "upload" => return Ok(("uploads".into(), fs::read(text("path"))?)),
        _ => format!("clusters?k={}", images.len().min(12)),
    };
    Ok((path, Vec::new()))
}

/// The kind and the latency of each request that one client makes.
fn drive(address: &str, images: &[Value], seed: u64, end: Instant) -> io::Result<Vec<(usize, Duration)>> {
    let (mut client, mut rng) = (Client::connect(address)?, fastrand::Rng::with_seed(seed));

    let kinds: Vec<_> = (0..MIX.len()).flat_map(|kind| std::iter::repeat_n(kind, MIX[kind].1)).collect();
    let mut timings = Vec::new();
    while Instant::now() < end {
        let kind = kinds[rng.usize(..kinds.len())];
        let ((path, body), sent) = (request(kind, images, &mut rng)?, Instant::now());
        client.ask(&path, &body)?;
        timings.push((kind, sent.elapsed()));
    }
    Ok(timings)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(folder) = arguments.next() else {
        eprintln!("usage: cargo bench --bench load -- FOLDER [CLIENTS] [SECONDS]");
        return Ok(());
    };
    let mut number = |usual: u32| arguments.next().map_or(Ok(usual), |text| text.parse());
    let (clients, seconds) = (number(32)?, number(20)?);

    let (index, cache) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let earthtone = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_earthtone"));
        command.args(arguments).arg("--index").arg(index.path()).env("EARTHTONE_CACHE", cache.path());
        command.stdout(Stdio::piped()).spawn()
    };
    let mut server = Server(earthtone(&["serve", &folder, "--port=0", "--json"])?);
    let mut printed =
        serde_json::Deserializer::from_reader(server.0.stdout.take().ok_or("no output")?).into_iter();
    let printed: Value = printed.next().ok_or("the server did not start")??;
    let address = printed["url"].as_str().ok_or("no address")?.trim_start_matches("http:").trim_matches('/');

    let (mut client, mut images) = (Client::connect(address)?, Vec::new());
    while client.about().map(|about| about["images"] == 0 && !about["indexing"].is_null())? {
        thread::sleep(Duration::from_millis(50));
    }
    loop {
        let page: Value =
            serde_json::from_slice(&client.ask(&format!("images?limit=500&offset={}", images.len()), &[])?)?;
        match page["images"].as_array() {
            Some(page) if !page.is_empty() => images.extend_from_slice(page),
            _ if images.is_empty() => return Err(format!("{folder} holds no images").into()),
            _ => break,
        }
    }

    let (images, span) = (&images[..], Duration::from_secs(seconds.into()));
    let (end, mut memory) = (Instant::now() + span, vec![server.memory()]);
    let mut indexing = Vec::new();
    let timings = thread::scope(|scope| {
        let running: Vec<_> =
            (0..clients).map(|seed| scope.spawn(move || drive(address, images, seed.into(), end))).collect();
        for _ in 0..10 {
            thread::sleep(span / 10);
            memory.push(server.memory());
            indexing.extend(
                client
                    .about()
                    .map(|about| format!("{} {}", about["indexing"]["task"], about["indexing"]["done"])),
            );
        }
        running
            .into_iter()
            .map(|client| client.join().expect("clients do not panic"))
            .collect::<io::Result<Vec<_>>>()
    })?
    .concat();

    let (count, rate) = (timings.len(), timings.len() as f64 / span.as_secs_f64());
    println!(
        "{} images, {clients} clients, {seconds} s: {count} requests, {rate:.0} a second, none failed",
        images.len()
    );
    println!("{:<18} {:>7} {:>7} {:>7} {:>7} {:>7}", "ms", "count", "median", "90%", "99%", "most");
    for (kind, (name, _)) in MIX.iter().enumerate() {
        let mut times: Vec<_> =
            timings.iter().filter(|timing| timing.0 == kind).map(|timing| timing.1).collect();
        times.sort();
        let at = |percent: usize| {
            times.get(times.len().saturating_sub(1) * percent / 100).copied().unwrap_or_default()
        };
        let columns = [50, 90, 99, 100].map(|percent| format!(" {:7.1}", at(percent).as_secs_f64() * 1e3));
        println!("{name:<18} {:>7}{}", times.len(), columns.concat());
    }
    for (column, name) in ["own", "resident"].iter().enumerate() {
        let series: Vec<_> = memory.iter().flatten().map(|sample| sample[column]).collect();
        println!("{name} memory in MB, at the start and after each tenth: {series:?}");
    }
    println!("indexing after each tenth: {}", indexing.join(", "));
    Ok(())
}
