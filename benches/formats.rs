//! The time to read each file of some folders at analysis size, from bytes in memory, on one thread.
//!
//! `cargo bench --bench formats -- [--side N] FOLDER...` prints the least milliseconds of several rounds, and the
//! path. `benches/peers/formats.py` runs it in turns with each format's usual decoder.

use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use earthtone::{Limits, Picture, Refusal, images_in};

const ROUNDS: usize = 3;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench").peekable();
    let side = match arguments.next_if_eq("--side") {
        Some(_) => arguments.next().ok_or("--side needs a number")?.parse()?,
        None => Picture::ANALYSIS_SIDE,
    };
    let mut folders: Vec<_> = arguments.collect();
    if folders.is_empty() {
        folders.push("assets/photos".into());
    }
    for folder in folders {
        for path in images_in(folder)?.0 {
            match milliseconds(&std::fs::read(&path)?, side) {
                Ok(least) => println!("{least:.2}\t{}", path.display()),
                Err(refusal) => eprintln!("{}: {refusal}", path.display()),
            }
        }
    }
    Ok(())
}

fn milliseconds(bytes: &[u8], side: u32) -> Result<f64, Refusal> {
    (0..ROUNDS).try_fold(f64::INFINITY, |least, _| {
        let start = Instant::now();
        black_box(Picture::from_bytes_at(bytes, side, &Limits::default())?);
        Ok(least.min(start.elapsed().as_secs_f64() * 1e3))
    })
}
