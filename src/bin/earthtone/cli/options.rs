//! The flags that every command takes.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};

use crate::cli::console::Outcome;
use crate::cli::library::{self, Shelf};
use earthtone::{Index, Limits, Match, Refresh, Request, Writer, user};

const USUAL_INDEX: &str = "index";

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub(crate) struct Options {
    /// The index folder [default: $EARTHTONE_INDEX, else ./index, else your library]. Commands that only read take
    /// several, and also look for `index` in the folders above this one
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
    /// Refuse still images with more bytes, such as 4G [default: 1GiB]
    #[arg(long, global = true, value_name = "N", value_parser = parse_amount)]
    max_bytes: Option<u64>,
    /// Also open files that are only in the cloud, which downloads them
    #[arg(long, global = true)]
    read_cloud: bool,
    /// The person's library, if that is the index in use.
    #[arg(skip)]
    library: Option<PathBuf>,
    /// The indexes of the folders from outside it that this command has named.
    #[arg(skip)]
    outside: Mutex<Vec<PathBuf>>,
}

impl Options {
    /// Takes the person's library, if there is one and no other index comes first.
    pub fn fall_back_on_library(&mut self) {
        self.library = user::library_folder()
            .filter(|library| Index::exists(library) && self.index_before_library().is_none());
    }

    /// Takes the library whatever else is near, unless a flag names another index.
    pub fn choose_library(&mut self) -> Outcome<()> {
        if self.index.is_empty() {
            self.library =
                Some(user::library_folder().ok_or("there is no data folder; name one in EARTHTONE_DATA")?);
        }
        Ok(())
    }

    pub fn uses_library(&self) -> bool {
        self.library.is_some()
    }

    /// The command that puts a folder into the index in use. Beside a library, `index DIR` would make another.
    pub fn adding_command(&self) -> &'static str {
        if self.uses_library() { "earthtone add" } else { "earthtone index" }
    }

    /// The index that commands take here in place of the library.
    pub fn index_before_library(&self) -> Option<PathBuf> {
        let here = || Index::exists(USUAL_INDEX).then(|| USUAL_INDEX.into());
        self.index.first().cloned().or_else(index_in_environment).or_else(here).or_else(index_above)
    }

    /// The indexes into which some folders are refreshed. From then on they are among the [folders](Self::folders).
    pub fn shelves(&self, folders: &[PathBuf]) -> Outcome<Vec<Shelf>> {
        let Some(library) = &self.library else {
            return Ok(vec![Shelf { index: self.folder()?, folders: folders.into(), is_outside: false }]);
        };
        let shelves = library::shelves(library, folders)?;
        let mut outside = self.outside.lock().unwrap_or_else(PoisonError::into_inner);
        for shelf in shelves.iter().filter(|shelf| shelf.is_outside) {
            outside.retain(|index| *index != shelf.index);
            outside.push(shelf.index.clone());
        }
        Ok(shelves)
    }

    /// The settings of a shelf's refresh. A card is read as the library is, and an emptied one holds nothing.
    pub fn refresh_of(&self, shelf: &Shelf) -> Outcome<Refresh> {
        let mut settings = self.refresh();
        if let Some(library) = self.library.as_ref().filter(|_| shelf.is_outside) {
            (settings.videos, settings.prune) = (Index::open(library)?.reads_videos(), true);
        }
        Ok(settings)
    }

    /// What a command that reads the index matches images by when no `--match` is given.
    pub fn usual_match_in_index(&self) -> Outcome<Match> {
        match &self.library {
            Some(library) if match_in_environment().is_none() => Ok(Index::open(library)?.best_kind()?),
            _ => usual_match(),
        }
    }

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
        if let Some(library) = &self.library {
            let outside = self.outside.lock().unwrap_or_else(PoisonError::into_inner);
            return [library].into_iter().chain(&*outside).cloned().collect();
        }
        let is_elsewhere = !self.names_index() && !Index::exists(USUAL_INDEX);
        is_elsewhere.then(index_above).flatten().map_or_else(|| self.folders_here(), |above| vec![above])
    }

    /// The same for a command that writes, which never changes an index above the working folder.
    pub fn folders_here(&self) -> Vec<PathBuf> {
        if self.index.is_empty() {
            return vec![
                self.library.clone().or_else(index_in_environment).unwrap_or_else(|| USUAL_INDEX.into()),
            ];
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

pub(crate) fn match_in_environment() -> Option<std::ffi::OsString> {
    std::env::var_os("EARTHTONE_MATCH").filter(|name| !name.is_empty())
}

/// What images are matched by when no `--match` is given.
pub(crate) fn usual_match() -> Outcome<Match> {
    let Some(name) = match_in_environment() else {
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
