//! Indexes of up to a million images, built and queried through the real program.
//!
//!     cargo bench --bench scale -- PHOTOS WORK [SIZE...] [index] [content] [queries] [filters] [duplicates]
//!
//! The images are [derived](images) from the photos in PHOTOS, and written to WORK: about 6 GB for a million, kept for
//! the next run. The queries are photos that none was derived from.

mod images;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use earthtone::{Example, Filter, Index, Limit, Match, Query, Request, Scope};
use fastrand::Rng;
use images::{PER_FOLDER, derive};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

const USUAL_SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];
/// What is measured. Naming some leaves out the others.
const PARTS: [&str; 5] = ["index", "content", "queries", "filters", "duplicates"];
const MOST_QUERIES: usize = 200;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let [photos, work, sizes @ ..] = &arguments[..] else {
        println!(
            "usage: cargo bench --bench scale -- PHOTOS WORK [SIZE...] [index] [content] [queries] [filters] [duplicates]"
        );
        return Ok(());
    };
    let (parts, sizes): (Vec<&str>, Vec<_>) =
        sizes.iter().map(String::as_str).partition(|word| PARTS.contains(word));
    let sizes: Vec<usize> = sizes.into_iter().map(str::parse).collect::<Result<_, _>>()?;
    let wants = |part| parts.is_empty() || parts.contains(&part);
    let entries = walkdir::WalkDir::new(photos)
        .sort_by_file_name()
        .into_iter()
        .flatten()
        .map(walkdir::DirEntry::into_path);
    let mut sources: Vec<PathBuf> =
        entries.filter(|path| image::ImageFormat::from_path(path).is_ok()).collect();
    if sources.len() < 5 {
        return Err(format!("{photos}: it holds fewer than 5 photos").into());
    }
    Rng::with_seed(0).shuffle(&mut sources);
    let queries = sources.split_off(sources.len() - MOST_QUERIES.min(sources.len() / 5));
    for &size in if sizes.is_empty() { &USUAL_SIZES[..] } else { &sizes } {
        let size = size.next_multiple_of(PER_FOLDER);
        println!(
            "{size} images derived from {} photos; {} other photos as queries",
            sources.len(),
            queries.len()
        );
        let folders = derive(&sources, &Path::new(work).join("images"), size)?;
        let index = Path::new(work).join(format!("index-{size}"));
        if wants("index") || !index.exists() {
            measure_indexing(&index, &folders, size)?;
        }
        if wants("content") {
            measure_content(&index, size)?;
        }
        if wants("queries") {
            measure_queries(&index, &queries, &folders)?;
            measure_commands(&index, &queries)?;
        }
        if wants("filters") {
            measure_filters(&index)?;
        }
        if wants("duplicates") {
            measure_duplicates(&index)?;
        }
    }
    Ok(())
}

fn measure_indexing(index: &Path, folders: &[PathBuf], size: usize) -> Outcome {
    let kept = index.exists();
    let (seconds, peak) = run(index, &["index"], folders)?;
    if kept {
        println!("  indexing    not timed: remove {} to time it", index.display());
    } else {
        println!(
            "  indexing    {seconds:.1} s, {:.0} images/s, peak memory {peak} MB",
            size as f64 / seconds
        );
    }
    println!("  index       {} bytes an image", Index::open(index)?.info()?.bytes / size as u64);
    println!("  refresh     {:.2} s with nothing changed", run(index, &["index"], folders)?.0);
    Ok(())
}

/// Adds the kind to an index that lacks it.
fn measure_content(index: &Path, size: usize) -> Outcome {
    let bytes = || Ok::<_, earthtone::Error>(Index::open(index)?.info()?.bytes);
    let (before, (seconds, _)) = (bytes()?, run(index, &["index", "--with", "content"], &[])?);
    println!(
        "  content     added in {seconds:.1} s, for {} more bytes an image",
        bytes()?.saturating_sub(before) / size as u64
    );
    Ok(())
}

/// With an empty cache of verdicts, and again with the one that this leaves.
fn measure_duplicates(index: &Path) -> Outcome {
    let _ = fs::remove_dir_all(cache_of(index));
    let ((first, peak), (again, _)) = (run(index, &["duplicates"], &[])?, run(index, &["duplicates"], &[])?);
    println!("  duplicates  {first:.2} s, peak memory {peak} MB; again {again:.2} s");
    Ok(())
}

fn cache_of(index: &Path) -> PathBuf {
    index.with_extension("cache")
}

fn measure_queries(folder: &Path, photos: &[PathBuf], folders: &[PathBuf]) -> Outcome {
    let index = Index::open(folder)?;
    for &kind in Match::ALL.iter().filter(|&&kind| index.keeps(kind)) {
        let mut request = Request::default();
        request.kind = Some(kind);
        let queries = photos.iter().map(|photo| request.query(Example::File(photo)));
        let queries = queries.collect::<Result<Vec<_>, _>>()?;
        measure_searches(&index, kind.name(), &queries)?;
        if kind == Match::Subject {
            continue;
        }
        let some = folders.iter().step_by(100).try_fold(Scope::default(), Scope::under)?;
        for (name, scope) in [("  1% by folder", some), ("  1% by glob", filtered("glob", "*00.jpg")?)] {
            let narrowed: Vec<_> =
                queries.iter().take(40).map(|query| query.clone().among(scope.clone())).collect();
            measure_searches(&index, name, &narrowed)?;
        }
    }
    let mut rng = Rng::with_seed(1);
    let accents = (0..20).map(|_| Query::containing(&[([rng.u8(..), rng.u8(..), rng.u8(..)], 0.1)]));
    measure_searches(&index, "contains", &accents.collect::<Result<Vec<_>, _>>()?)
}

fn filtered(name: &str, value: &str) -> Outcome<Scope> {
    Ok(Scope::default().filtered(Filter::named(name).ok_or("no such filter")?, &[value])?)
}

/// The time that each filter adds to a search: that of its mask. The first in a process also derives what it reads.
fn measure_filters(folder: &Path) -> Outcome {
    for (name, value) in [
        ("folder", "77/"),
        ("name", "777"),
        ("glob", "*00.jpg"),
        ("glob", "*.jpg"),
        ("taken", "July 2019"),
        ("place", "germany"),
        ("place", "paris"),
        ("near", "48.86,2.35,100"),
        ("keyword", "word 1"),
        ("not-keyword", "word 1"),
        ("rating", "4.."),
        ("camera", "camera 2"),
        ("lens", "lens"),
        ("orientation", "square"),
    ] {
        let (index, scope) = (Index::open(folder)?, filtered(name, value)?);
        let timed = |_| {
            let started = Instant::now();
            index.count(&scope).map(|_| started.elapsed().as_secs_f64())
        };
        let (first, [median, _]) =
            (timed(0)? * 1e3, percentiles((0..41).map(timed).collect::<Result<_, _>>()?));
        let (flag, taken) = (format!("--{name} '{value}'"), index.count(&scope)?);
        println!("  {flag:<26} takes {taken:>7}: median {median:.2} ms, and {first:.0} ms the first time");
    }
    Ok(())
}

fn measure_searches(index: &Index, name: &str, queries: &[Query]) -> Outcome {
    let single = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let timed = |query| {
        let started = Instant::now();
        index.search(query, Limit::nearest(10))?;
        Ok(started.elapsed().as_secs_f64())
    };
    let pass = || -> Outcome<Vec<f64>> { queries.iter().map(timed).collect() };
    // The first pass maps the pages and checks them.
    pass()?;
    let ([median, slow], [alone, _]) = (percentiles(pass()?), percentiles(single.install(pass)?));
    println!(
        "  {name:<14} median {median:.2} ms, 99th percentile {slow:.2} ms, median on one thread {alone:.2} ms"
    );
    let answer = index.search(&queries[0], Limit::nearest(10))?;
    assert_eq!(answer.hits, index.search(&queries[0].clone().exhaustive(), Limit::nearest(10))?.hits);
    Ok(())
}

/// Whole commands, with the index in the system's file cache and out of it.
fn measure_commands(folder: &Path, photos: &[PathBuf]) -> Outcome {
    let kinds = Index::open(folder)?.info()?.kinds;
    for kind in kinds {
        let median = |is_cold: bool| -> Outcome<f64> {
            let timed = |photo| {
                if is_cold {
                    evict(folder)?;
                }
                Ok(run(folder, &["query", "--match", &kind.name], photo)?.0)
            };
            Ok(percentiles(photos.chunks(1).take(11).map(timed).collect::<Outcome<_>>()?)[0])
        };
        let (cold, _, warm) = (median(true)?, median(false)?, median(false)?);
        println!("  {:<14} in a new process {warm:.0} ms, and {cold:.0} ms out of the file cache", kind.name);
    }
    Ok(())
}

/// Has Linux forget a folder's files, which nothing may have mapped. Elsewhere they stay cached.
fn evict(folder: &Path) -> Outcome {
    for entry in fs::read_dir(folder)? {
        let _file = fs::File::open(entry?.path())?;
        // SAFETY: the descriptor is open, and advice changes no data.
        #[cfg(target_os = "linux")]
        let _ = unsafe {
            libc::posix_fadvise(std::os::fd::AsRawFd::as_raw_fd(&_file), 0, 0, libc::POSIX_FADV_DONTNEED)
        };
    }
    Ok(())
}

/// The median and the 99th percentile, in milliseconds.
fn percentiles(mut seconds: Vec<f64>) -> [f64; 2] {
    seconds.sort_by(f64::total_cmp);
    [50, 99].map(|percent| seconds[(seconds.len() * percent).div_ceil(100) - 1] * 1e3)
}

/// Runs the program. Returns its seconds and, on Linux, its peak resident memory in MB, mapped files included.
fn run(index: &Path, arguments: &[&str], paths: &[PathBuf]) -> Outcome<(f64, u64)> {
    let (started, mut command) = (Instant::now(), Command::new(env!("CARGO_BIN_EXE_earthtone")));
    command.env("EARTHTONE_CACHE", cache_of(index));
    let mut child =
        command.args(arguments).args(paths).arg("--index").arg(index).stdout(Stdio::null()).spawn()?;
    let status_file = format!("/proc/{}/status", child.id());
    let watcher = std::thread::spawn(move || {
        let peak = || {
            fs::read_to_string(&status_file)
                .ok()?
                .split("VmHWM:")
                .nth(1)?
                .split_whitespace()
                .next()?
                .parse::<u64>()
                .ok()
        };
        std::iter::from_fn(peak).inspect(|_| std::thread::sleep(Duration::from_millis(20))).max().unwrap_or(0)
    });
    let (status, seconds) = (child.wait()?, started.elapsed().as_secs_f64());
    if !matches!(status.code(), Some(0 | 1)) {
        return Err(format!("earthtone {} ended with {status}", arguments[0]).into());
    }
    Ok((seconds, watcher.join().map_or(0, |kilobytes| kilobytes * 1024 / 1_000_000)))
}
