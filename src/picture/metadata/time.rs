//! The time on a camera's clock, in the Gregorian calendar.

use std::fmt;

use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

pub(super) const DAY: i64 = 24 * 60 * 60 * 1000;
/// The days in 400 years, after which the calendar repeats.
const CYCLE: i64 = 146_097;

/// When a picture was taken, to the millisecond, as the camera's own clock showed it. It has no time zone.
///
/// It is displayed as ISO 8601: `2024-01-01T12:00:00`, followed by `.123` if there are milliseconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CaptureTime(i64);

impl CaptureTime {
    /// The time so many milliseconds after the same clock showed `1970-01-01T00:00:00`.
    pub fn from_millis(millis: i64) -> Self {
        Self(millis)
    }

    /// The milliseconds since the same clock showed `1970-01-01T00:00:00`.
    pub fn millis(self) -> i64 {
        self.0
    }

    /// The whole days since 1970.
    pub(crate) fn day(self) -> i64 {
        self.millis().div_euclid(24 * 60 * 60 * 1000)
    }

    /// The original time that an EXIF block states, given its first directory.
    pub(super) fn of_shot(exif: &Directory) -> Option<Self> {
        // TIFF/EP keeps the time in the first directory.
        let holder = exif.child(tag::EXIF).filter(|details| details.has(tag::CAPTURED)).unwrap_or(*exif);
        Self::from_exif(holder.text(tag::CAPTURED)?, holder.text(tag::CAPTURED_FRACTION))
    }

    /// Reads `2024:01:01 12:00:00`, with any separators, and the digits of a fraction of a second. A clock
    /// that was never set writes zeros or blanks, which are no time.
    pub(super) fn from_exif(text: &[u8], fraction: Option<&[u8]>) -> Option<Self> {
        let field = |start: usize, length: usize| decimal(text.get(start..start + length)?);
        let (year, month, day) = (field(0, 4)?, field(5, 2)?, field(8, 2)?);
        let digits = fraction.unwrap_or_default();
        let millis = decimal(&[0, 1, 2].map(|place| digits.get(place).copied().unwrap_or(b'0'))).unwrap_or(0);
        Self::from_parts((year, month, day), [field(11, 2)?, field(14, 2)?, field(17, 2)?, millis])
    }

    /// None if there is no such time. Some phones count the hours from 1 to 24, so hour 24 is the same day's first.
    pub(crate) fn from_parts(
        date: (i64, i64, i64),
        [hour, minute, second, millis]: [i64; 4],
    ) -> Option<Self> {
        let time = ((hour % 24 * 60 + minute) * 60 + second) * 1000 + millis;
        (hour <= 24 && minute <= 59 && second <= 60).then_some(Self(start_of_day(date)? + time))
    }
}

impl fmt::Display for CaptureTime {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (year, month, day) = date_of(self.0.div_euclid(DAY));
        let (seconds, millis) = (self.0.rem_euclid(DAY) / 1000, self.0.rem_euclid(1000));
        let (hour, minute, second) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
        write!(formatter, "{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")?;
        if millis == 0 { Ok(()) } else { write!(formatter, ".{millis:03}") }
    }
}

/// From 1 to 12, for a month's English name or its first three letters, in any letter case.
pub(crate) fn month_named(word: &str) -> Option<i64> {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let word = if word.eq_ignore_ascii_case("sept") { "sep" } else { word };
    let is_meant = |month: &str| word.eq_ignore_ascii_case(if word.len() == 3 { &month[..3] } else { month });
    (1..).zip(MONTHS.split(' ')).find(|&(_, month)| is_meant(month)).map(|(number, _)| number)
}

fn decimal(digits: &[u8]) -> Option<i64> {
    digits.iter().try_fold(0, |number, &digit| Some(10 * number + i64::from(char::from(digit).to_digit(10)?)))
}

/// In milliseconds. None if the calendar has no such day.
pub(super) fn start_of_day((year, month, day): (i64, i64, i64)) -> Option<i64> {
    let is_date = year > 0 && (1..=12).contains(&month) && (1..=days_in_month(year, month)).contains(&day);
    let days =
        || first_day_of(year) + (1..month).map(|month| days_in_month(year, month)).sum::<i64>() + day - 1;
    is_date.then(|| days() * DAY)
}

/// The days from the start of 1970 to the start of `year`.
fn first_day_of(year: i64) -> i64 {
    let leap_days_until = |year: i64| year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    365 * (year - 1970) + leap_days_until(year - 1) - leap_days_until(1969)
}

pub(super) fn days_in_month(year: i64, month: i64) -> i64 {
    match month {
        2 => 28 + (first_day_of(year + 1) - first_day_of(year) - 365),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The year, month and day that lie `days` after the start of 1970.
fn date_of(days: i64) -> (i64, i64, i64) {
    // The mean length of a year gives the year to within one.
    let mut year = 1970 + (days * 400).div_euclid(CYCLE) + 1;
    while first_day_of(year) > days {
        year -= 1;
    }
    let (mut month, mut day) = (1, days - first_day_of(year));
    while day >= days_in_month(year, month) {
        day -= days_in_month(year, month);
        month += 1;
    }
    (year, month, day + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_times_read_and_print() {
        for (text, fraction, millis, shown) in [
            ("1970:01:01 00:00:00", "", 0, "1970-01-01T00:00:00"),
            ("2024:01:01 12:00:00", "5", 1_704_110_400_500, "2024-01-01T12:00:00.500"),
            ("2000-02-29T23:59:59", "012987", 951_868_799_012, "2000-02-29T23:59:59.012"),
            ("1969:12:31 23:59:59", "x", -1000, "1969-12-31T23:59:59"),
        ] {
            let time = CaptureTime::from_exif(text.as_bytes(), Some(fraction.as_bytes())).unwrap();
            assert_eq!((time.millis(), time.to_string().as_str()), (millis, shown));
        }
        for text in ["0000:00:00 00:00:00", "    :  :     :  :  ", "1900:02:29 10:00:00", "2024:01:01"] {
            assert_eq!(CaptureTime::from_exif(text.as_bytes(), None), None, "{text}");
        }
    }

    #[test]
    fn hour_24_is_the_first_of_the_same_day() {
        let read = |text: &[u8]| CaptureTime::from_exif(text, None).map(|time| time.to_string());
        assert_eq!(read(b"2021:12:31 24:08:19").unwrap(), "2021-12-31T00:08:19");
        assert_eq!(read(b"2021:12:31 25:08:19"), None);
    }

    #[test]
    fn any_time_prints_and_reads_back() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let time = CaptureTime::from_millis(rng.i64(-700_000 * DAY..2_900_000 * DAY));
            let text = time.to_string().into_bytes();
            assert_eq!(CaptureTime::from_exif(&text, text.get(20..)), Some(time));
        }
        assert_eq!(CaptureTime::from_millis(i64::MAX).to_string(), "292278994-08-17T07:12:55.807");
        assert!(CaptureTime::from_millis(i64::MIN).to_string().ends_with("-05-16T16:47:04.192"));
    }
}
