//! Picks K representative nodes of an undirected graph, with similarity 1 / (1 + hops).
//!
//! ```text
//! cargo run --release --example graph_medoids -- EDGES K METHOD [SEED]
//! ```
//!
//! EDGES has one edge a line: two nodes, by number or by name, separated by blanks, a comma or a semicolon.
//! A word that begins with `#` or `%` starts a comment, and the first line may be a header. Nodes with no path
//! between them have similarity 0. The objective is printed last.

use std::collections::{BTreeMap, VecDeque};
use std::error::Error;
use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Instant;

use earthtone::partition::{KMedoids, MedoidMethod};
use rayon::prelude::*;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const USAGE: &str = "usage: graph_medoids EDGES K di|gi|gile|li|lile [SEED]";

/// The table of hops takes two bytes for each pair of nodes: 1.8 GB at this size.
const MOST_NODES: usize = 30_000;

const NO_PATH: u16 = u16::MAX;

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<()> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let words: Vec<_> = arguments.iter().map(|argument| argument.to_string_lossy()).collect();
    let ([path, k, method] | [path, k, method, _]) = &words[..] else { return Err(USAGE.into()) };
    let k = k.parse().map_err(|_| format!("K must be a whole number, not {k:?}"))?;
    let method: MedoidMethod = method.parse()?;
    let seed = words.get(3).map_or(Ok(0), |seed| seed.parse()).map_err(|_| "SEED must be a whole number")?;
    let graph = Graph::read(arguments[0].as_ref()).map_err(|error| format!("{path:?}: {error}"))?;

    let nodes = graph.names.len();
    let hops: Vec<_> = (0..nodes).into_par_iter().map(|node| graph.hops_from(node)).collect();
    let mut by_hops = [0.0; 1 << 16];
    (0..NO_PATH).for_each(|hops| by_hops[usize::from(hops)] = 1.0 / (1.0 + f64::from(hops)));
    let (hops, by_hops) = (&hops[..], &by_hops);
    let similarity = move |a: usize, b: usize| by_hops[usize::from(hops[a][b])];

    let started = Instant::now();
    let found = KMedoids::new(k).method(method).seed(seed).symmetric(true).run(nodes, similarity)?;
    let seconds = started.elapsed().as_secs_f64();

    let names: Vec<_> =
        found.medoids.iter().map(|&node| graph.names[node].escape_debug().to_string()).collect();
    let mut out = io::stdout().lock();
    writeln!(out, "nodes {nodes}\nmedoids {}", names.join(" "))?;
    writeln!(out, "evaluations {}\nseconds {seconds:.4}", found.evaluations)?;
    Ok(writeln!(out, "objective {:.1}", found.objective)?)
}

struct Graph {
    names: Vec<String>,
    neighbours: Vec<Vec<usize>>,
}

impl Graph {
    fn read(path: &std::path::Path) -> Result<Self> {
        let edges = edges(&decode(&std::fs::read(path)?)?)?;
        // Shorter names first is numeric order for numbers; either way the order of the lines does not matter.
        let mut numbers: BTreeMap<_, _> =
            edges.iter().flatten().map(|name| ((name.len(), name), 0)).collect();
        numbers.values_mut().zip(0..).for_each(|(number, next)| *number = next);
        if numbers.len() > MOST_NODES {
            return Err(
                format!("{} nodes, but this example takes {MOST_NODES} at most", numbers.len()).into()
            );
        }
        let mut neighbours = vec![Vec::new(); numbers.len()];
        for edge in &edges {
            let [a, b] = edge.each_ref().map(|name| numbers[&(name.len(), name)]);
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        Ok(Self { names: numbers.into_keys().map(|(_, name)| name.to_owned()).collect(), neighbours })
    }

    fn hops_from(&self, source: usize) -> Vec<u16> {
        let mut hops = vec![NO_PATH; self.names.len()];
        hops[source] = 0;
        let mut queue = VecDeque::from([source]);
        while let Some(node) = queue.pop_front() {
            for &next in &self.neighbours[node] {
                if hops[next] == NO_PATH {
                    hops[next] = hops[node] + 1;
                    queue.push_back(next);
                }
            }
        }
        hops
    }
}

/// UTF-8, or UTF-16 with a byte-order mark.
fn decode(bytes: &[u8]) -> Result<String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks();
        String::from_utf16(&Vec::from_iter(pairs.iter().copied().map(unit))).ok().filter(|_| rest.is_empty())
    };
    let text = match bytes {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec()).ok(),
    };
    let text = text.filter(|text| !text.contains('\0')).ok_or("not readable as text: save it as UTF-8")?;
    Ok(text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n"))
}

fn edges(text: &str) -> Result<Vec<[String; 2]>> {
    let mut edges = Vec::new();
    for (line, number) in text.lines().zip(1..) {
        match fields(line)[..] {
            [] => {}
            [a, b] => edges.push((number, [a, b])),
            ref all => {
                return Err(format!(
                    "line {number}: expected 2 fields, the ends of an edge, but found {}",
                    all.len()
                )
                .into());
            }
        }
    }
    let numbered = edges.iter().filter(|(_, edge)| edge.iter().all(|name| whole(name).is_some())).count();
    let by_number = numbered > 0 && 2 * numbered >= edges.len();
    let is_header = |[a, b]: [&str; 2]| {
        let words = format!("{a} {b}").to_lowercase();
        words == "source target" || words == "from to" || by_number && whole(a).or(whole(b)).is_none()
    };
    if edges.first().is_some_and(|&(_, edge)| is_header(edge)) {
        edges.remove(0);
    }
    if edges.is_empty() {
        return Err("no edges".into());
    }
    // Among numbers, a stray word such as "n/a" is a mistake and not a node.
    let node = |line: usize, name: &str| match whole(name) {
        _ if !by_number => Ok(name.to_owned()),
        Some(number) => Ok(number.to_string()),
        None => Err(format!("line {line}: {name:?} is not a whole number, as most nodes are")),
    };
    edges.into_iter().map(|(line, [a, b])| Ok([node(line, a)?, node(line, b)?])).collect()
}

/// Blanks separate fields only where nothing else does, so that a name may hold one.
fn fields(line: &str) -> Vec<&str> {
    let starts_word = |&at: &usize| line[..at].chars().next_back().is_none_or(char::is_whitespace);
    let comment = line.match_indices(['#', '%']).map(|(at, _)| at).find(starts_word);
    let line = line[..comment.unwrap_or(line.len())].trim();
    let separators: &[char] = if line.contains([',', ';', '\t']) { &[',', ';', '\t'] } else { &[' '] };
    line.split(separators)
        .map(|field| field.trim().trim_matches('"'))
        .filter(|field| !field.is_empty())
        .collect()
}

/// Spreadsheets and numpy write 12 as 12.0 or 1.2e+01.
fn whole(name: &str) -> Option<i128> {
    let exact = |value: &f64| value.fract() == 0.0 && value.abs() < 1e15;
    name.parse().ok().or_else(|| name.parse().ok().filter(exact).map(|value| value as i128))
}
