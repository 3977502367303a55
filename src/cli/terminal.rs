//! What the terminal can show, learnt without asking it: an answer might never come.

use crate::render::Graphics;

const USUAL_WIDTH: usize = 80;

pub(super) fn graphics() -> Graphics {
    let variable = |name| std::env::var(name).unwrap_or_default();
    match (&*variable("TERM"), &*variable("TERM_PROGRAM")) {
        // A multiplexer inherits the outer terminal's variables, and passes none of its pictures on.
        (term, _) if term.starts_with("screen") || term.starts_with("tmux") => Graphics::HalfBlocks,
        _ if !variable("TMUX").is_empty() || !variable("ZELLIJ").is_empty() => Graphics::HalfBlocks,
        ("xterm-kitty" | "xterm-ghostty", _) => Graphics::Kitty,
        (_, "iTerm.app" | "WezTerm") => Graphics::Iterm,
        _ => Graphics::HalfBlocks,
    }
}

/// In characters.
pub(super) fn width() -> usize {
    #[cfg(unix)]
    {
        let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: this request writes one `winsize`, and the pointer is to one.
        if unsafe { libc::ioctl(libc::STDOUT_FILENO, libc::TIOCGWINSZ, &raw mut size) } == 0
            && size.ws_col > 0
        {
            return size.ws_col.into();
        }
    }
    std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).unwrap_or(USUAL_WIDTH)
}
