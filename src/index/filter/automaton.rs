//! A pattern for paths that can be stopped after any byte and taken up again, which `globset` cannot.
//!
//! This is Baeza-Yates and Gonnet's shift-and. The pattern is a row of places, and a state has a bit for each place that
//! the text so far can have led to. A byte moves all bits at once.
//!
//! It knows the globs that people write. At anything rarer, or at the end of its 64 places, it accepts whatever follows
//! and is no longer [exact](Automaton::is_exact). So it never refuses a path that `globset` takes.

/// A bit for each place.
pub(super) type PlaceSet = u64;

/// Braces are written out into at most this many automata, each of which costs a pass over the paths.
const MOST_ALTERNATIVES: usize = 16;

/// The places that one byte leads to.
#[derive(Clone, Copy, Default)]
struct Arrivals {
    from_same: PlaceSet,
    from_previous: PlaceSet,
    /// Past a `**` that stands for no folder.
    from_second_last: PlaceSet,
}

#[derive(Clone)]
pub(super) struct Automaton {
    moves: [Arrivals; 256],
    last: PlaceSet,
    accepting: PlaceSet,
    /// Otherwise it accepts more than the pattern does.
    pub is_exact: bool,
}

fn any(_: u8) -> bool {
    true
}

fn is_slash(byte: u8) -> bool {
    byte == b'/'
}

fn is_in_name(byte: u8) -> bool {
    byte != b'/'
}

impl Automaton {
    /// Of a valid glob, which also takes all that is in a folder that it matches.
    pub fn of_glob(glob: &str) -> Vec<Self> {
        let mut automata = Vec::new();
        Self::new().read_glob(format!("/{glob}").as_bytes(), MOST_ALTERNATIVES, &mut automata);
        automata
    }

    /// The file's name contains the text.
    pub fn of_name(text: &str) -> Self {
        let mut automaton = Self::new();
        automaton.repeat(any);
        text.bytes()
            .for_each(|wanted| automaton.then(|byte| is_in_name(byte) && byte.eq_ignore_ascii_case(&wanted)));
        automaton.repeat(is_in_name);
        automaton.finished()
    }

    /// The folder's path, with its last slash, contains the text.
    pub fn of_folder(text: &str) -> Self {
        let mut automaton = Self::new();
        // A place of its own keeps the slash that `start` reads out of the text.
        automaton.then(is_slash);
        automaton.repeat(any);
        automaton.then_text(text.as_bytes());
        if !text.ends_with('/') {
            automaton.repeat(any);
            automaton.then(is_slash);
        }
        automaton.repeat(any);
        automaton.finished()
    }

    /// Before a path. A slash comes before both path and glob, so that a `**/` at the start is like any other.
    pub fn start(&self) -> PlaceSet {
        self.step(1, b'/')
    }

    #[inline(always)]
    pub fn step(&self, state: PlaceSet, byte: u8) -> PlaceSet {
        let Arrivals { from_same, from_previous, from_second_last } = self.moves[usize::from(byte)];
        state & from_same | state << 1 & from_previous | state << 2 & from_second_last
    }

    /// The places from which it accepts a path that goes on with `ending` and no more.
    pub fn accepting_before(&self, ending: &[u8]) -> PlaceSet {
        ending.iter().rfold(self.accepting, |later, &byte| {
            let Arrivals { from_same, from_previous, from_second_last } = self.moves[usize::from(byte)];
            later & from_same | (later & from_previous) >> 1 | (later & from_second_last) >> 2
        })
    }

    fn new() -> Self {
        Self { moves: [Arrivals::default(); 256], last: 1, accepting: 0, is_exact: true }
    }

    /// Reads on, and adds itself to `automata`, or up to `room` copies where there are braces.
    fn read_glob(mut self, mut glob: &[u8], room: usize, automata: &mut Vec<Self>) {
        while !glob.is_empty() && self.is_exact {
            if let Some((words, rest)) = alternatives(glob).filter(|(words, _)| words.len() <= room) {
                for word in &words {
                    let mut branch = self.clone();
                    branch.then_text(word);
                    branch.read_glob(rest, room / words.len(), automata);
                }
                return;
            }
            match self.read_token(glob) {
                Some(rest) => glob = rest,
                None => self.give_up(),
            }
        }
        self.accepting = self.last;
        self.then_all_below();
        automata.push(self.finished());
    }

    /// Gives what follows the token, if it is one that it knows.
    fn read_token<'a>(&mut self, glob: &'a [u8]) -> Option<&'a [u8]> {
        match glob {
            b"/**" => {
                self.then_all_below();
                return Some(&[]);
            }
            b"/**/" | b"**" | [b'*', b'*', b'/', ..] | [b'{', ..] => return None,
            [b'*', b'*', rest @ ..] => {
                self.repeat(is_in_name);
                return Some(rest);
            }
            [b'\\', escaped, rest @ ..] => {
                self.then_text(&[*escaped]);
                return Some(rest);
            }
            [b'/', b'*', b'*', b'/', rest @ ..] => {
                self.then_all_below();
                self.then(is_slash);
                self.moves[usize::from(b'/')].from_second_last |= self.last;
                return Some(rest);
            }
            [b'[', rest @ ..] => {
                let (members, rest) = class(rest)?;
                self.then(|byte| members[usize::from(byte)]);
                return Some(rest);
            }
            [b'*', ..] => self.repeat(is_in_name),
            [b'?', ..] => self.then(is_in_name),
            _ => self.then_text(&glob[..1]),
        }
        Some(&glob[1..])
    }

    /// Adds a place, which these bytes lead to.
    fn then(&mut self, bytes: impl Fn(u8) -> bool) {
        if self.last.leading_zeros() == 0 || !self.is_exact {
            return self.give_up();
        }
        self.last <<= 1;
        (0..=255)
            .filter(|&byte| bytes(byte))
            .for_each(|byte| self.moves[usize::from(byte)].from_previous |= self.last);
    }

    fn then_text(&mut self, text: &[u8]) {
        text.iter().for_each(|wanted| self.then(|byte| byte.eq_ignore_ascii_case(wanted)));
    }

    fn then_all_below(&mut self) {
        self.then(is_slash);
        self.repeat(any);
    }

    /// Lets any number of these bytes stay in the last place.
    fn repeat(&mut self, bytes: impl Fn(u8) -> bool) {
        (0..=255)
            .filter(|&byte| bytes(byte))
            .for_each(|byte| self.moves[usize::from(byte)].from_same |= self.last);
    }

    fn give_up(&mut self) {
        self.repeat(any);
        self.is_exact = false;
    }

    fn finished(self) -> Self {
        Self { accepting: self.accepting | self.last, ..self }
    }
}

/// Reads what follows a `[`, if its ranges are of letters and digits. Gives the bytes that it takes, and the rest.
fn class(glob: &[u8]) -> Option<([bool; 256], &[u8])> {
    let is_negated = matches!(glob.first(), Some(b'!' | b'^'));
    let (mut glob, mut members) = (&glob[usize::from(is_negated)..], [is_negated; 256]);
    members[usize::from(b'/')] = false;
    loop {
        let (range, rest) = match *glob {
            [first, b'-', last, ref rest @ ..] if [first, last].iter().all(u8::is_ascii_alphanumeric) => {
                (first..=last, rest)
            }
            [b'-', b']', ..] => (b'-'..=b'-', &glob[1..]),
            [] | [b'-' | b'[' | b']' | b'/', ..] => return None,
            [only, ref rest @ ..] => (only..=only, rest),
        };
        for byte in range.flat_map(|byte| [byte.to_ascii_lowercase(), byte.to_ascii_uppercase()]) {
            members[usize::from(byte)] = !is_negated;
        }
        if let [b']', rest @ ..] = rest {
            return Some((members, rest));
        }
        glob = rest;
    }
}

/// Reads braces at the start, if they hold only plain words. Gives them, and the rest.
fn alternatives(glob: &[u8]) -> Option<(Vec<&[u8]>, &[u8])> {
    let glob = glob.strip_prefix(b"{")?;
    let end = memchr::memchr(b'}', glob)?;
    let words: Vec<_> = glob[..end].split(|&byte| byte == b',').collect();
    let is_plain = |word: &&[u8]| !word.is_empty() && !word.iter().any(|byte| b"*?[{\\/".contains(byte));
    words.iter().all(is_plain).then(|| (words, &glob[end + 1..]))
}
