//! `cluster` and `albums` as whole commands, over subsets of a folder that double in size.
//!
//! `cargo bench --bench organise -- FOLDER` takes the folder's JPEG files in a seeded random order.

use std::error::Error;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SMALLEST: usize = 1000;

fn main() -> Result<()> {
    let folder = std::env::args_os().skip(1).find(|argument| argument != "--bench");
    let images = shuffled_images(folder.unwrap_or_else(|| "assets/photos".into()).as_ref())?;
    let scratch = tempfile::tempdir()?;
    let (index, list) = (scratch.path().join("index"), scratch.path().join("list"));
    println!("  images   cluster s   µs/image   albums s");
    let mut indexed = 0;
    while indexed < images.len() {
        let size = (2 * indexed).max(SMALLEST).min(images.len());
        let paths: Vec<_> =
            images[indexed..size].iter().map(|path| path.as_os_str().as_encoded_bytes()).collect();
        std::fs::write(&list, [paths.join(&0), vec![0]].concat())?;
        seconds(&index, "index --files-from", &[&list])?;
        indexed = size;

        let cluster = seconds(&index, &format!("cluster -k {}", size.min(20)), &[] as &[&Path])?;
        let albums = seconds(&index, "albums", &[] as &[&Path])?;
        println!("{size:8} {cluster:11.2} {:10.0} {albums:10.3}", 1e6 * cluster / size as f64);
    }
    Ok(())
}

fn shuffled_images(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut images = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if path
            .extension()
            .is_some_and(|own| ["jpg", "jpeg"].iter().any(|jpeg| own.eq_ignore_ascii_case(jpeg)))
        {
            images.push(path);
        }
    }
    fastrand::Rng::with_seed(1).shuffle(&mut images);
    Ok(images)
}

/// The wall time of one run of the binary.
fn seconds(index: &Path, words: &str, paths: &[impl AsRef<OsStr>]) -> Result<f64> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_earthtone"));
    command.args(words.split(' ')).args(paths).arg("--json").arg("--index").arg(index).stdout(Stdio::null());
    let started = Instant::now();
    let output = command.stderr(Stdio::piped()).output()?;
    match output.status.code() {
        Some(0 | 1) => Ok(started.elapsed().as_secs_f64()),
        _ => Err(format!("{words}: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}
