//! The O(N³) rectangle beside the O(N⁴) scan, and the time and quality of region proposal.
//!
//! `cargo bench --bench regions` times the rectangle. `cargo bench --bench regions -- IMAGES [MASKS]` times
//! proposal by each method over a folder, and gives the mean IoU with the box round the white of `MASKS/NAME.png`.

use std::error::Error;
use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use earthtone::variance::{Objective, best_rectangle};
use earthtone::{Limits, Picture, Rect, Region};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// A way to propose regions, and the side at which it wants a picture.
struct Method {
    name: &'static str,
    side: u32,
    regions: fn(&Picture, usize) -> Vec<Region>,
}

const METHODS: &[Method] = &[
    Method { name: "subject", side: Picture::ANALYSIS_SIDE, regions: Picture::regions },
    #[cfg(feature = "content")]
    Method {
        name: "content",
        side: 320,
        regions: |picture, count| picture.regions_by(earthtone::Match::Content, count),
    },
];

fn main() -> Result<()> {
    let folders: Vec<PathBuf> =
        std::env::args_os().skip(1).filter(|arg| arg != "--bench").map(Into::into).collect();
    match &folders[..] {
        [] => rectangles(),
        [images] => METHODS.iter().try_for_each(|method| proposals(method, images, None)),
        [images, masks] => METHODS.iter().try_for_each(|method| proposals(method, images, Some(masks))),
        _ => Err("usage: cargo bench --bench regions -- [IMAGES [MASKS]]".into()),
    }
}

/// The result, and the least time in milliseconds over up to `runs` runs or one second.
fn timed<T>(runs: usize, work: impl Fn() -> T) -> (T, f64) {
    let (began, mut least, mut done) = (Instant::now(), f64::MAX, 0);
    loop {
        let start = Instant::now();
        let result = black_box(work());
        (least, done) = (least.min(start.elapsed().as_secs_f64() * 1e3), done + 1);
        if done == runs || began.elapsed().as_secs() >= 1 {
            return (result, least);
        }
    }
}

fn rectangles() -> Result<()> {
    println!("input      N   hulls ms   ns / N³     scan ms   scan / hulls");
    for (input, lift) in [("noise", 0.0), ("disc", 1.0)] {
        for n in [32, 64, 128, 256, 512] {
            let mut rng = fastrand::Rng::with_seed(1);
            let in_disc =
                |at: usize| (at % n).abs_diff(n / 3).pow(2) + (at / n).abs_diff(n / 2).pow(2) < n * n / 16;
            let weights: Vec<f64> = (0..n * n).map(|at| rng.f64() + lift * f64::from(in_disc(at))).collect();
            let (split, hulls) = timed(20, || best_rectangle(&weights, n, Objective::Variance));
            let (expected, scanned) = timed(20, || scan(&weights, n));
            let value = split?.ok_or("no rectangle")?.value;
            assert!((value - expected).abs() <= 1e-9 * expected, "hulls give {value}, the scan {expected}");
            let per_cube = hulls * 1e6 / (n * n * n) as f64;
            println!("{input:7} {n:4} {hulls:10.3} {per_cube:9.2} {scanned:11.2} {:14.1}", scanned / hulls);
        }
    }
    Ok(())
}

/// The greatest inter-class variance, from every rectangle's sum. Rectangles of one size are compared by
/// |sum| alone, which leaves an inner loop of one subtraction and one comparison that vectorises.
fn scan(weights: &[f64], n: usize) -> f64 {
    let total = (n * n) as f64;
    let mean = weights.iter().sum::<f64>() / total;
    let (mut best, mut prefix, mut greatest) = (0.0f64, vec![0.0; n + 1], vec![0.0; n]);
    for top in 0..n {
        prefix.fill(0.0);
        for (above, row) in weights.chunks(n).skip(top).enumerate() {
            let mut sum = 0.0;
            for (prefix, weight) in prefix[1..].iter_mut().zip(row) {
                sum += weight - mean;
                *prefix += sum;
            }
            greatest.fill(0.0);
            for left in 0..n {
                for (most, right) in greatest.iter_mut().zip(&prefix[left + 1..]) {
                    let sum = (right - prefix[left]).abs();
                    *most = if *most > sum { *most } else { sum };
                }
            }
            for (sum, width) in greatest.iter().zip(1..) {
                let k = (width * (above + 1)) as f64;
                if k < total {
                    best = best.max(total * sum * sum / (k * (total - k)));
                }
            }
        }
    }
    best
}

fn proposals(method: &Method, images: &Path, masks: Option<&Path>) -> Result<()> {
    let named = |path: &Path, error: &dyn Error| format!("{}: {error}", path.display());
    let entries = std::fs::read_dir(images).map_err(|error| named(images, &error))?;
    let mut paths = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.sort();
    let (mut times, mut labelled) = (Vec::new(), Vec::new());
    for path in paths {
        let Ok(picture) = Picture::open_at(&path, method.side, &Limits::default()) else { continue };
        let (regions, time) = timed(3, || (method.regions)(&picture, 1));
        times.push(time);
        let Some(masks) = masks else { continue };
        let mask = masks.join(path.with_extension("png").file_name().unwrap_or_default());
        let Some(truth) = subject(&mask).map_err(|error| named(&mask, &*error))? else { continue };
        let (width, height) = (picture.width(), picture.height());
        let centre =
            Rect { x: width * 3 / 20, y: height * 3 / 20, width: width * 7 / 10, height: height * 7 / 10 };
        let (score, ours) =
            regions.first().map_or((0.0, 0.0), |region| (region.score, iou(region.rect, truth)));
        labelled.push(Labelled { score, ours, centre: iou(centre, truth) });
    }
    times.sort_by(f64::total_cmp);
    let slowest = times.last().ok_or("the folder holds no pictures")?;
    let (count, median) = (times.len(), times[times.len() / 2]);
    println!("by {}, {count} decoded pictures: median {median:.3} ms, slowest {slowest:.3} ms", method.name);
    report("all", labelled.iter());
    report("1st, 3rd, ...", labelled.iter().step_by(2));
    report("2nd, 4th, ...", labelled.iter().skip(1).step_by(2));
    report("4th, 8th, ...", labelled.iter().skip(3).step_by(4));
    for (name, scores) in
        [("score < 0.25", 0.0..0.25), ("0.25 to 0.5", 0.25..0.5), ("score >= 0.5", 0.5..2.0)]
    {
        report(name, labelled.iter().filter(|one| scores.contains(&one.score)));
    }
    Ok(())
}

/// A first region's score and IoU, and the IoU of a fixed centre box.
struct Labelled {
    score: f32,
    ours: f64,
    centre: f64,
}

fn report<'a>(name: &str, group: impl Iterator<Item = &'a Labelled>) {
    let group: Vec<_> = group.collect();
    let mean =
        |value: fn(&Labelled) -> f64| group.iter().map(|one| value(one)).sum::<f64>() / group.len() as f64;
    if !group.is_empty() {
        let (ours, hits, centre) =
            (mean(|one| one.ours), mean(|one| f64::from(one.ours >= 0.5)), mean(|one| one.centre));
        let (count, hits) = (group.len(), 100.0 * hits);
        println!("{name:14} {count:5}: mean IoU {ours:.3}, {hits:.0}% reach 0.5; centre box {centre:.3}");
    }
}

/// The box round a mask's white pixels.
fn subject(mask: &Path) -> Result<Option<Rect>> {
    let mask = image::open(mask)?.into_luma8();
    let white = mask.enumerate_pixels().filter(|(_, _, pixel)| pixel[0] > 127).map(|(x, y, _)| [x, y, x, y]);
    let bounds = white.reduce(|a, b| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])]);
    Ok(bounds.map(|[x, y, right, bottom]| Rect { x, y, width: right + 1 - x, height: bottom + 1 - y }))
}

fn iou(a: Rect, b: Rect) -> f64 {
    let across = (a.x + a.width).min(b.x + b.width).saturating_sub(a.x.max(b.x));
    let down = (a.y + a.height).min(b.y + b.height).saturating_sub(a.y.max(b.y));
    let area = |width: u32, height: u32| f64::from(width) * f64::from(height);
    area(across, down) / (area(a.width, a.height) + area(b.width, b.height) - area(across, down))
}
