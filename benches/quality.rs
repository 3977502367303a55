//! How well each kind of signature ranks a labelled folder, beside an HSV histogram.
//!
//! `cargo bench --bench quality -- [-k K] [--queries N] FOLDER...`
//!
//! An image's label is the sub-folder of FOLDER that it is in. Directly in FOLDER, `N.jpg` has the label
//! `N / 100`. Each image that shares its label is a query against all the others; `--queries` takes
//! only N of them, evenly spread.

use std::collections::HashMap;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use earthtone::{Example, Match, Request, Signature};
use rayon::prelude::*;
use walkdir::WalkDir;

const USAGE: &str = "usage: cargo bench --bench quality -- [-k K] [--queries N] FOLDER...";

/// The histogram's bins for hue, saturation and value.
const BINS: [usize; 3] = [18, 4, 4];

type Outcome<T> = Result<T, Box<dyn Error + Send + Sync>>;

struct Labelled {
    label: String,
    signatures: Vec<Signature>,
    /// The root of each bin's share, so that Euclidean distance ranks as Hellinger's does.
    histogram: Vec<f32>,
}

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::from(2)
        }
    }
}

fn run() -> Outcome<()> {
    let (mut k, mut most_queries, mut folders) = (10, usize::MAX, Vec::new());
    let mut arguments = std::env::args_os().skip(1).filter(|argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        let option = match argument.to_str() {
            Some("-k") => &mut k,
            Some("--queries") => &mut most_queries,
            _ => {
                folders.push(PathBuf::from(argument));
                continue;
            }
        };
        let number = arguments.next().and_then(|number| number.to_str()?.parse().ok());
        *option = number.filter(|&number| number > 0).ok_or(USAGE)?;
    }
    if folders.is_empty() {
        println!("{USAGE}");
    }
    folders.iter().try_for_each(|folder| report(folder, k, most_queries))
}

fn report(folder: &Path, k: usize, most_queries: usize) -> Outcome<()> {
    let images = load(folder)?;
    let mut sizes = HashMap::new();
    images.iter().for_each(|image| *sizes.entry(&image.label).or_insert(0) += 1);
    let able: Vec<usize> = (0..images.len()).filter(|&n| sizes[&images[n].label] > 1).collect();
    if able.is_empty() {
        let advice = "put them in sub-folders, or number them so that N / 100 is the label";
        return Err(format!("no two images in {folder:?} share a label; {advice}").into());
    }
    let count = most_queries.min(able.len());
    let queries: Vec<usize> = (0..count).map(|n| able[n * able.len() / count]).collect();

    println!("{folder:?}: {} images, {} labels, {count} queries", images.len(), sizes.len());
    println!("{:<14} {:>6} {:>7}", "", "mAP", format!("P@{k}"));
    let row = |name: &str, distance: &(dyn Fn(&Labelled, &Labelled) -> f64 + Sync)| {
        let scores: Vec<_> = queries.par_iter().map(|&query| score(&images, query, k, distance)).collect();
        let [average, at_k] = [0, 1].map(|n| scores.iter().map(|score| score[n]).sum::<f64>() / count as f64);
        println!("{name:<14} {average:>6.3} {at_k:>7.3}");
    };
    row("HSV histogram", &|a, b| {
        a.histogram.iter().zip(&b.histogram).map(|(a, b)| (a - b).powi(2)).sum::<f32>().into()
    });
    for (kind, name) in kinds().map(Match::name).enumerate() {
        row(name, &|a, b| {
            a.signatures[kind].distance(&b.signatures[kind]).expect("one kind has one dimension")
        });
    }
    Ok(())
}

/// The average precision of one query, and its precision at `k`.
fn score(
    images: &[Labelled],
    query: usize,
    k: usize,
    distance: impl Fn(&Labelled, &Labelled) -> f64,
) -> [f64; 2] {
    let others = images[..query].iter().chain(&images[query + 1..]);
    let query = &images[query];
    let mut ranking: Vec<_> =
        others.map(|image| (distance(query, image), image.label == query.label)).collect();
    // Among ties the wrong answers come first, so that the order of the files flatters nothing.
    ranking.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let ranks: Vec<usize> =
        (1..).zip(&ranking).filter(|(_, (_, right))| *right).map(|(rank, _)| rank).collect();
    let precisions = (1..).zip(&ranks).map(|(found, &rank)| f64::from(found) / rank as f64);
    [precisions.sum::<f64>() / ranks.len() as f64, ranks.partition_point(|&rank| rank <= k) as f64 / k as f64]
}

fn load(folder: &Path) -> Outcome<Vec<Labelled>> {
    let mut paths = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let path = entry?.into_path();
        if path.is_file() {
            paths.push(path);
        }
    }
    let read =
        |path: &PathBuf| read(folder, path).inspect_err(|error| eprintln!("skipped {path:?}: {error}")).ok();
    Ok(paths.par_iter().filter_map(read).collect())
}

fn read(folder: &Path, path: &Path) -> Outcome<Labelled> {
    let label =
        label(path.strip_prefix(folder)?).ok_or("it is in no sub-folder, and its name is no number")?;
    let signature = |kind| {
        let mut request = Request::default();
        request.kind = Some(kind);
        request.describe(Example::File(path)).map(|description| description.signature)
    };
    let pixels = image::ImageReader::open(path)?.with_guessed_format()?.decode()?.into_rgb8();
    Ok(Labelled {
        label,
        signatures: kinds().map(signature).collect::<Result<_, _>>()?,
        histogram: histogram(&pixels),
    })
}

/// `meaning` is left out unless its model is there.
fn kinds() -> impl Iterator<Item = Match> {
    let has_model = earthtone::MeaningModel::current().is_ok_and(|model| model.is_present());
    Match::ALL.iter().copied().filter(move |&kind| has_model || kind != Match::Meaning)
}

fn label(relative: &Path) -> Option<String> {
    match relative.parent()?.iter().next() {
        Some(sub_folder) => Some(format!("{}/", sub_folder.display())),
        None => Some((relative.file_stem()?.to_str()?.parse::<u64>().ok()? / 100).to_string()),
    }
}

fn histogram(pixels: &image::RgbImage) -> Vec<f32> {
    let mut counts = vec![0u32; BINS.iter().product()];
    for pixel in pixels.pixels() {
        let bin =
            |bin, (share, bins): (f32, usize)| bin * bins + ((share * bins as f32) as usize).min(bins - 1);
        counts[hsv(pixel.0).into_iter().zip(BINS).fold(0, bin)] += 1;
    }
    counts.iter().map(|&count| (count as f32 / pixels.pixels().len() as f32).sqrt()).collect()
}

/// Hue, saturation and value, each from 0 to 1.
fn hsv(rgb: [u8; 3]) -> [f32; 3] {
    let hsv: palette::Hsv = palette::FromColor::from_color(palette::Srgb::from(rgb).into_format::<f32>());
    [hsv.hue.into_positive_degrees() / 360.0, hsv.saturation, hsv.value]
}
