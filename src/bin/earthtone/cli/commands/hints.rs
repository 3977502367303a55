//! What people type first, and what to type instead.

use std::ffi::OsString;
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};

use crate::render::shell_word;

/// For a word in the place of a command that is a file, a folder or a colour.
pub(super) fn for_usage(error: &clap::Error) -> Option<String> {
    let ContextValue::String(word) = error.get(ContextKind::InvalidSubcommand)? else { return None };
    let (path, quoted) = (Path::new(word), argument(word));
    let is_mistyped_command = error.get(ContextKind::SuggestedSubcommand).is_some();
    let remedy = match () {
        () if error.kind() != ErrorKind::InvalidSubcommand => return None,
        () if path.is_dir() => format!(
            "to browse that folder, type `earthtone serve {quoted}`; to index it, `earthtone index {quoted}`"
        ),
        () if path.is_file() || path.extension().is_some() => {
            format!("to find images like it, type `earthtone query {quoted} --in FOLDER`")
        }
        () if is_color(word) && !is_mistyped_command => {
            format!("to search by that colour, type `earthtone query --color {quoted}`")
        }
        () => return None,
    };
    Some(format!("{quoted} is not a command; {remedy}"))
}

/// For a query image that is no file, but a colour or a folder.
pub(super) fn for_query(path: &Path) -> Option<String> {
    let word = path.to_string_lossy();
    let quoted = argument(&word);
    if path.is_dir() {
        return Some(format!("to search in that folder, put `--in {quoted}`"));
    }
    if path.symlink_metadata().is_ok() {
        return None;
    }
    if is_color(&word) {
        return Some(format!("to search by that colour, type `earthtone query --color {quoted}`"));
    }
    let is_bare_word = path.extension().is_none() && path.components().count() == 1;
    is_bare_word.then(|| {
        format!("a query is an image or colours; for files of that name, add `--name {quoted}` to one")
    })
}

/// For `query --color red FOLDER` and the like, which the parser refuses as two queries.
pub(super) fn for_conflict(error: &clap::Error, arguments: &[OsString]) -> Option<String> {
    let is_of_images =
        |kind| matches!(error.get(kind), Some(ContextValue::String(name)) if name.contains("IMAGE"));
    if error.kind() != ErrorKind::ArgumentConflict
        || ![ContextKind::InvalidArg, ContextKind::PriorArg].into_iter().any(is_of_images)
    {
        return None;
    }
    let last = arguments.last()?;
    let remedy = match Path::new(last).is_dir() {
        true => for_query(Path::new(last))?,
        false => "put commas between several colours, as in `--color teal,coral`".into(),
    };
    Some(format!("a query is either images or colours; {remedy}"))
}

fn is_color(word: &str) -> bool {
    earthtone::parse_palette(&[word]).is_ok()
}

/// As a shell takes it, and never as a flag.
fn argument(word: &str) -> String {
    shell_word(&if word.starts_with('-') { format!("./{word}") } else { word.into() })
}
