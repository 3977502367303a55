//! What people type first, and what to type instead.

use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use earthtone::{Index, Match, Result, Shade};

use crate::cli::options::match_in_environment;
use crate::render::shell_word;

/// For a word in the place of a command that is a file, a folder or a colour.
pub(super) fn for_usage(error: &clap::Error) -> Option<String> {
    let ContextValue::String(word) = error.get(ContextKind::InvalidSubcommand)? else { return None };
    let (path, quoted) = (Path::new(word), argument(word));
    let is_mistyped_command = error.get(ContextKind::SuggestedSubcommand).is_some();
    let remedy = match () {
        () if error.kind() != ErrorKind::InvalidSubcommand => return None,
        () if path.is_dir() => format!(
            "to browse that folder, type `earthtone serve {quoted}`; to put it in your library, `earthtone add {quoted}`"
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
        format!("to search by words, type `earthtone search {quoted}`; for files of that name, add `--name {quoted}` to a query")
    })
}

/// For `query --color red FOLDER` and the like, which are two queries.
pub(super) fn for_colors_beside(last: &Path) -> String {
    let remedy = for_query(last).filter(|_| last.is_dir());
    let remedy =
        remedy.unwrap_or_else(|| "put commas between several colours, as in `--color teal,coral`".into());
    format!("a query is either images or colours; {remedy}")
}

/// For a colour that is given by a basic word, or words that are just that.
pub(super) fn for_color_word(item: &str) -> Option<String> {
    let shade: Shade = item.split([':', '：']).next()?.parse().ok()?;
    Some(format!("for all that people call {shade}, type `--shade {}`", shell_word(&shade.to_string())))
}

/// For a search by `look` that nobody chose, in an index that knows more.
pub(super) fn for_better_kind(used: Match, index: &Index) -> Result<Option<String>> {
    if used != Match::Look || match_in_environment().is_some() {
        return Ok(None);
    }
    let best = index.best_kind()?;
    Ok((best != used)
        .then(|| format!("this index also knows what photos show; `--match {best}` searches by that")))
}

fn is_color(word: &str) -> bool {
    earthtone::parse_palette(&[word]).is_ok()
}

/// As a shell takes it, and never as a flag.
fn argument(word: &str) -> String {
    shell_word(&if word.starts_with('-') { format!("./{word}") } else { word.into() })
}

#[cfg(all(test, feature = "content"))]
mod tests {
    use std::ops::ControlFlow::Continue;

    use earthtone::{Index, Match, Refresh, Writer};

    use super::for_better_kind;

    #[test]
    fn a_search_by_look_is_told_of_a_better_kind_once_the_index_has_one() {
        let (scratch, mut settings) = (tempfile::tempdir().unwrap(), Refresh::default());
        let hint = |used, settings: &Refresh| {
            let mut writer = Writer::open(scratch.path()).unwrap();
            writer.refresh(&["assets/photos/owl.jpg"], settings, |_| Continue(())).unwrap();
            for_better_kind(used, &Index::open(scratch.path()).unwrap()).unwrap()
        };
        assert_eq!(hint(Match::Look, &settings), None);
        settings.with.push(Match::Content);
        assert!(hint(Match::Look, &settings).unwrap().contains("`--match content`"));
        assert_eq!(hint(Match::Subject, &settings), None);
    }
}
