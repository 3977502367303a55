//! Ratings, as people write them.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};

/// From a rejected photo to five stars.
const ALL: RangeInclusive<i8> = -1..=5;

/// Reads `4`, `4..`, `..2` and `2..4`. `4+` is `4..`, and `rejected` is -1.
pub(super) fn parse(text: &str) -> Result<RangeInclusive<i8>> {
    let plain = text.trim().to_lowercase().replace("rejected", "-1").replace("unrated", "0");
    let open = plain.strip_suffix('+').map(|least| (least, ""));
    let (least, most) = open.or_else(|| plain.split_once("..")).unwrap_or((&plain, &plain));
    let read = |end: &str, open: i8| match end.trim() {
        "" => Some(open),
        number => number.parse().ok().filter(|stars| ALL.contains(stars)),
    };
    match (read(least, *ALL.start()), read(most, *ALL.end())) {
        (Some(from), Some(to)) if from <= to && [least, most].iter().any(|end| !end.trim().is_empty()) => {
            Ok(from..=to)
        }
        _ => Err(Error::Invalid(format!(
            "{text:?} is no rating; write 0 to 5 or rejected, or a span such as 4.. or 1..3"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stars_are_one_number_or_a_span() {
        let read =
            ["4", " 4.. ", "4+", "..2", "1 .. 3", "Rejected", "unrated"].map(|text| parse(text).unwrap());
        assert_eq!(read, [4..=4, 4..=5, 4..=5, -1..=2, 1..=3, -1..=-1, 0..=0]);
        for text in ["", "..", "+", "6", "-2", "4..3", "four", "3.5", "1..2..3"] {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
