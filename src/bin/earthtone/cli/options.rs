//! The flags that every command takes.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use crate::cli::console::Outcome;
use earthtone::{Index, Limits, Match, Refresh, Request, Writer};

const USUAL_INDEX: &str = "index";

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Options {
    /// The index folder [default: $EARTHTONE_INDEX, else ./index]. Commands that only read take several, and also
    /// look for `index` in the folders above this one
    #[arg(long, global = true, value_name = "PATH", value_hint = ValueHint::DirPath)]
    index: Vec<PathBuf>,
    /// Print JSON Lines
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// A folder with the model for words [default: $EARTHTONE_MODEL, else the Hugging Face hub's cache]
    #[arg(long, global = true, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub model: Option<PathBuf>,
    /// Refuse images with more pixels, such as 800M [default: 500M]
    #[arg(long, global = true, value_name = "N", value_parser = parse_amount)]
    max_pixels: Option<u64>,
    /// Refuse files with more bytes, such as 4G; a video may have any [default: 1GiB]
    #[arg(long, global = true, value_name = "N", value_parser = parse_amount)]
    max_bytes: Option<u64>,
    /// Also open files that are only in the cloud, which downloads them
    #[arg(long, global = true)]
    read_cloud: bool,
}

impl Options {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        limits.max_pixels = self.max_pixels.unwrap_or(limits.max_pixels);
        limits.max_bytes = self.max_bytes.unwrap_or(limits.max_bytes);
        limits.reads_cloud = self.read_cloud;
        limits
    }

    /// A request with the limits and the person's usual kind, and all else left open.
    pub fn request(&self) -> Outcome<Request> {
        let mut request = Request::default();
        (request.limits, request.usual_kind) = (self.limits(), usual_match()?);
        Ok(request)
    }

    /// The settings of a refresh, with the limits.
    pub fn refresh(&self) -> Refresh {
        let mut refresh = Refresh::default();
        refresh.limits = self.limits();
        refresh
    }

    /// Whether a flag or the environment says which index is meant.
    pub fn names_index(&self) -> bool {
        !self.index.is_empty() || index_in_environment().is_some()
    }

    /// The index folders of a command that only reads, of which there is at least one.
    pub fn folders(&self) -> Vec<PathBuf> {
        let is_elsewhere = !self.names_index() && !Index::exists(USUAL_INDEX);
        is_elsewhere.then(index_above).flatten().map_or_else(|| self.folders_here(), |above| vec![above])
    }

    /// The same for a command that writes, which never changes an index that was not named and is not here.
    pub fn folders_here(&self) -> Vec<PathBuf> {
        if self.index.is_empty() {
            return vec![index_in_environment().unwrap_or_else(|| USUAL_INDEX.into())];
        }
        self.index.clone()
    }

    /// The index folder of a command that writes only one.
    pub fn folder(&self) -> Outcome<PathBuf> {
        let [folder] =
            self.folders_here().try_into().map_err(|_| "this command writes one index; give --index once")?;
        Ok(folder)
    }

    pub fn open(&self) -> Outcome<Index> {
        Ok(Index::open_all(&self.folders())?)
    }

    /// The writer of an index that must exist already.
    pub fn existing_writer(&self) -> Outcome<Writer> {
        let folder = self.folder()?;
        Index::open(&folder)?;
        Ok(Writer::open(folder)?)
    }
}

fn index_in_environment() -> Option<PathBuf> {
    std::env::var_os("EARTHTONE_INDEX").filter(|path| !path.is_empty()).map(PathBuf::from)
}

/// The nearest index in a folder above the working one.
pub(crate) fn index_above() -> Option<PathBuf> {
    let here = std::env::current_dir().ok()?;
    here.ancestors().skip(1).map(|folder| folder.join(USUAL_INDEX)).find(|index| Index::exists(index))
}

/// Reads the value of `--match`.
pub(crate) fn match_parser() -> impl TypedValueParser<Value = Match> {
    PossibleValuesParser::new(kinds()).try_map(|name| name.parse::<Match>())
}

fn kinds() -> impl Iterator<Item = PossibleValue> {
    let value = |kind: &Match| {
        PossibleValue::new(kind.name())
            .help(kind.about())
            .aliases((*kind == Match::Color).then_some("colour"))
    };
    Match::ALL.iter().map(value)
}

/// What `--with` adds to an index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Addition {
    Kind(Match),
    Videos,
}

impl Addition {
    pub fn parser() -> impl TypedValueParser<Value = Self> {
        let videos = PossibleValue::new("video")
            .alias("videos")
            .help("the shots of videos, through the system's ffmpeg");
        PossibleValuesParser::new(kinds().chain([videos]))
            .map(|name| name.parse().map_or(Self::Videos, Self::Kind))
    }

    pub fn add_to(self, settings: &mut Refresh) {
        match self {
            Self::Kind(kind) => settings.with.push(kind),
            Self::Videos => settings.videos = true,
        }
    }
}

/// What images are matched by when no `--match` is given.
pub(crate) fn usual_match() -> Outcome<Match> {
    let Some(name) = std::env::var_os("EARTHTONE_MATCH").filter(|name| !name.is_empty()) else {
        return Ok(Match::default());
    };
    Ok(name.to_string_lossy().parse().map_err(|error| format!("EARTHTONE_MATCH: {error}"))?)
}

pub(crate) fn parse_amount(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let bare = lower.trim_end_matches(['b', 'p']);
    let (bare, base) = bare.strip_suffix('i').map_or((bare, 1000.0), |bare| (bare, 1024.0_f64));
    let power = ['k', 'm', 'g', 't'].iter().position(|&unit| bare.ends_with(unit)).map_or(0, |at| at + 1);
    let number: Option<f64> = bare[..bare.len() - power.min(1)].trim_end().parse().ok();
    let amount = number.map(|number| number * base.powi(power as i32)).filter(|&amount| amount >= 1.0);
    amount
        .map(|amount| amount as u64)
        .ok_or_else(|| "give a positive number, with K, M or G if you like".into())
}

#[cfg(test)]
mod tests {
    use super::parse_amount;

    #[test]
    fn amounts_take_the_usual_units() {
        let cases = [
            ("12", 12),
            ("800M", 800_000_000),
            ("200 MP", 200_000_000),
            ("1.5gb", 1_500_000_000),
            ("2GiB", 2 << 30),
            ("1e9", 1_000_000_000),
        ];
        cases.into_iter().for_each(|(text, amount)| assert_eq!(parse_amount(text), Ok(amount)));
        ["", "0", "-4", "G", "nan", "é"].into_iter().for_each(|text| assert!(parse_amount(text).is_err()));
    }
}
