//! A stretch of the calendar, as people write it.

use std::str::FromStr;

use super::time::{CaptureTime, DAY, days_in_month, month_named, start_of_day};
use crate::error::{Error, Result};

/// Whole days on a camera's clock.
///
/// [`str::parse`] reads a year, a month or a day, or two of them with `..` between. Both ends count in full, and either
/// may be left open. A month may have its English name: `July 2019`, `jul 2019`, `4 July 2019` or `July 4, 2019`.
///
/// ```
/// use earthtone::{CaptureTime, Period};
///
/// let noon = CaptureTime::from_millis(1_704_110_400_000); // of 1 January 2024
/// for text in ["2024", "2024-01", "2024-01-01", "2019..2024-01", "2023-12-24..", "..2024", "January 2024"] {
///     assert!(text.parse::<Period>()?.contains(noon));
/// }
/// assert!(!"2024-01-02..".parse::<Period>()?.contains(noon));
/// # Ok::<(), earthtone::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Period {
    /// In milliseconds. The end is not part of it.
    start: i64,
    end: i64,
}

impl Period {
    const ALWAYS: Self = Self { start: i64::MIN, end: i64::MAX };

    /// Whether a time lies in it.
    pub fn contains(self, time: CaptureTime) -> bool {
        (self.start..self.end).contains(&time.millis())
    }

    fn of_date(text: &str) -> Option<Self> {
        let (first, last) = match in_numbers(text).or_else(|| in_words(text))?[..] {
            [year] => ((year, 1, 1), (year, 12, 31)),
            [year, month] => ((year, month, 1), (year, month, days_in_month(year, month))),
            [year, month, day] => ((year, month, day), (year, month, day)),
            _ => return None,
        };
        (1000..=9999)
            .contains(&first.0)
            .then_some(Self { start: start_of_day(first)?, end: start_of_day(last)? + DAY })
    }
}

fn number(field: &str) -> Option<i64> {
    field.parse::<u16>().ok().map(i64::from)
}

/// The year, and perhaps the month and the day. The year comes first, since no other order of numbers means the same in
/// all countries.
fn in_numbers(text: &str) -> Option<Vec<i64>> {
    text.split(['-', '/', ':', '.']).map(number).collect()
}

/// The same of a date whose month is named, in any order: the year is the number of four digits.
fn in_words(text: &str) -> Option<Vec<i64>> {
    let mut words: Vec<_> = text.split(|c: char| c.is_whitespace() || ",.-/".contains(c)).collect();
    words.retain(|word| !word.is_empty());
    let month = month_named(words.remove(words.iter().position(|word| month_named(word).is_some())?))?;
    let year =
        number(words.remove(words.iter().position(|word| word.len() == 4 && number(word).is_some())?))?;
    let days = words.into_iter().map(|day| {
        number(["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending)).unwrap_or(day))
    });
    [Some(year), Some(month)].into_iter().chain(days).collect()
}

impl FromStr for Period {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (from, until) = text.split_once("..").unwrap_or((text, text));
        let ends = [from, until].map(str::trim);
        let [Some(from), Some(until)] =
            ends.map(
                |end| if end.is_empty() && ends != [""; 2] { Some(Self::ALWAYS) } else { Self::of_date(end) },
            )
        else {
            return Err(Error::Invalid(format!(
                "{text:?} is no date; write 2024, 2024-05 or 2024-05-31, or a span such as 2022..2024-06 or 2023.."
            )));
        };
        if from.start >= until.end {
            return Err(Error::Invalid(format!(
                "the span {text:?} ends before it starts; put the earlier date first"
            )));
        }
        Ok(Self { start: from.start, end: until.end })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_holds_the_times_whose_printed_dates_lie_between_its_ends() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut times = [(); 3].map(|()| CaptureTime::from_millis(rng.i64(19_700 * DAY..20_200 * DAY)));
            times[..2].sort();
            let [from, until] =
                [0, 1].map(|end| times[end].to_string()[..[4, 7, 10][rng.usize(..3)]].to_owned());
            let shown = times[2].to_string();
            let is_inside = shown[..from.len()] >= *from && shown[..until.len()] <= *until;
            assert_eq!(format!("{from}..{until}").parse::<Period>().unwrap().contains(times[2]), is_inside);
        }
    }

    #[test]
    fn months_are_read_by_their_names() {
        for (words, numbers) in [
            ("July 2019", "2019-07"),
            ("jul 2019", "2019-07"),
            ("2019 SEPT", "2019-09"),
            ("4 July 2019", "2019-07-04"),
            ("July 4, 2019", "2019-07-04"),
            ("Jul. 21st 2019", "2019-07-21"),
            ("04-Jul-2019", "2019-07-04"),
            ("May 2019..4 July 2019", "2019-05..2019-07-04"),
            ("2018 .. feb 2020", "2018..2020-02"),
            ("December 2019..", "2019-12.."),
        ] {
            assert_eq!(words.parse::<Period>().unwrap(), numbers.parse().unwrap(), "{words}");
        }
        for text in [
            "July 19",
            "July 4",
            "31 June 2019",
            "Ju 2019",
            "May June 2019",
            "4 5 July 2019",
            "July 2019 2020",
        ] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }

    #[test]
    fn dates_are_read_with_any_separator_and_others_are_refused() {
        for text in [" 2024/5/3 ", "2024:05:03", "2024.05.03", "2024-05-03 .. 2024-05-03"] {
            assert_eq!(text.parse::<Period>().unwrap(), "2024-05-03".parse().unwrap(), "{text}");
        }
        for text in [
            "",
            "..",
            "24",
            "03/05/2024",
            "2023-02-29",
            "2024-13",
            "2024-0",
            "May",
            "2024..2023",
            "2023-2024",
        ] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }
}
