//! Indexes a folder, then lists the images most like a given one and where their subjects are.
//!
//!     cargo run --release --example search -- assets/photos assets/photos/sunset-beach.jpg

use std::io::Write;
use std::ops::ControlFlow;
use std::process::ExitCode;

use earthtone::{Index, Limit, Limits, Match, Picture, Query, Refresh, Writer};

fn search(folder: &str, image: &str) -> earthtone::Result<()> {
    let summary =
        Writer::open("index")?.refresh(&[folder], &Refresh::default(), |_| ControlFlow::Continue(()))?;
    for skipped in &summary.skipped {
        eprintln!("skipped {:?}: {}", skipped.path, skipped.reason);
    }
    let picture = Picture::open(image, &Limits::default())?;
    let query = Query::picture(&picture, Match::Look).under(folder)?.without(image);
    for hit in Index::open("index")?.search(&query, Limit::nearest(5))?.hits {
        let line = format!("{:6.2} {:?}, subject at {:?}", hit.distance, hit.image.path, hit.image.subject);
        // `println!` would panic on a closed pipe.
        if writeln!(std::io::stdout(), "{line}").is_err() {
            break;
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let outcome = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [folder, image] => search(folder, image).map_err(|error| error.to_string()),
        _ => Err("usage: search FOLDER IMAGE".into()),
    };
    outcome.map_or_else(
        |message| {
            eprintln!("{message}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
