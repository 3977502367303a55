//! The network's time for one decoded photo, from squashing it to its stored vector, on one thread.
//!
//! `cargo bench --bench network -- [FOLDER]` prints the median milliseconds for each instruction set that the CPU has,
//! widest first. `benches/peers/network.py` runs it in turns with onnxruntime.

// The network is private to the library, and needs only its cells, its resampler and public types.
#[path = "../src/cells.rs"]
#[expect(dead_code, reason = "the network takes only a layer's cells")]
mod cells;
#[path = "../src/network/mod.rs"]
#[expect(dead_code, unused_imports, reason = "only the way from a picture to its vector is timed")]
mod network;
#[path = "../src/resample/mod.rs"]
#[expect(dead_code, unused_imports, reason = "the network takes only colour pixels")]
mod resample;
#[cfg(test)]
mod specimens {
    pub fn levels() -> Vec<fearless_simd::Level> {
        super::levels().map(|(_, level)| level).collect()
    }
}
mod picture {
    pub use earthtone::{Picture, Rect};
}

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use earthtone::{Limits, Picture};
use fearless_simd::Level;

use network::{Features, SIDE};

const MOST_PHOTOS: usize = 50;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args().skip(1).find(|arg| arg != "--bench").unwrap_or("assets/photos".into());
    let entries = std::fs::read_dir(&folder).map_err(|error| format!("{folder}: {error}"))?;
    let opened =
        entries.filter_map(|entry| Picture::open_at(entry.ok()?.path(), SIDE, &Limits::default()).ok());
    let pictures: Vec<Picture> = opened.take(MOST_PHOTOS).collect();
    let first = milliseconds(pictures.first().ok_or("the folder holds no pictures")?, Level::new());
    for (name, level) in levels() {
        let mut times: Vec<f64> = pictures.iter().map(|picture| milliseconds(picture, level)).collect();
        times.sort_by(f64::total_cmp);
        println!("{:6.2} {name}", times[times.len() / 2]);
    }
    println!("{first:6.2} the first photo, with start-up");
    Ok(())
}

fn milliseconds(picture: &Picture, level: Level) -> f64 {
    let start = Instant::now();
    black_box(Features::with_level(picture, level).vector());
    start.elapsed().as_secs_f64() * 1e3
}

#[cfg(target_arch = "x86_64")]
fn levels() -> impl Iterator<Item = (&'static str, Level)> {
    let best = Level::new();
    let wider = [("AVX-512", best.as_avx512().map(Level::Avx512)), ("AVX2", best.as_avx2().map(Level::Avx2))];
    wider
        .into_iter()
        .filter_map(|(name, level)| Some((name, level?)))
        .chain([("baseline", Level::baseline())])
}

#[cfg(not(target_arch = "x86_64"))]
fn levels() -> impl Iterator<Item = (&'static str, Level)> {
    std::iter::once(("native", Level::new()))
}
