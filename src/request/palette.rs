//! Colours as people write them, with their shares.

use crate::error::{Error, Result};
use crate::shade::Shade;

/// An sRGB colour and its weight.
type Swatch = ([u8; 3], f64);

/// The share of an accent colour that is asked for when none is given.
const USUAL_ACCENT: f64 = 0.1;

const FORMS: &str = "write hex (#c0392b, c0392b or #c32), rgb(192, 57, 43) or a CSS name (navy), \
                     with an optional share after a colon (navy:40 or navy:40%)";

/// Reads a palette of `COLOR[:PERCENT]` items, and returns sRGB colours with shares where 1 is the whole.
///
/// A colour is hex, `rgb(...)` or a CSS name. Those without a share split what the others leave of 100%,
/// or weigh as much as the others on average if those leave nothing. An item may hold several, with commas between.
///
/// ```
/// let palette = earthtone::parse_palette(&["#c0392b:60", "navy"])?;
/// assert_eq!(palette, [([192, 57, 43], 0.6), ([0, 0, 128], 0.4)]);
/// # Ok::<(), earthtone::Error>(())
/// ```
pub fn parse_palette(items: &[impl AsRef<str>]) -> Result<Vec<([u8; 3], f64)>> {
    parse_all(items, None)
}

/// As [`parse_palette`], for colours that fill only a part of an image: each without a share gets 10%.
pub fn parse_accents(items: &[impl AsRef<str>]) -> Result<Vec<([u8; 3], f64)>> {
    parse_all(items, Some(USUAL_ACCENT))
}

/// As [`parse_accents`], for the names of [shades](Shade).
///
/// ```
/// let shades = earthtone::parse_shades(&["light blue:30, green"])?;
/// assert_eq!(shades, [("light blue".parse()?, 0.3), ("green".parse()?, 0.1)]);
/// # Ok::<(), earthtone::Error>(())
/// ```
pub fn parse_shades(items: &[impl AsRef<str>]) -> Result<Vec<(Shade, f64)>> {
    let mut shades = Vec::new();
    for item in items {
        for one in listed(item.as_ref())? {
            let (name, share) = parted(one)?;
            shades.push((name.parse()?, share.unwrap_or(USUAL_ACCENT)));
        }
    }
    Ok(shades)
}

fn parse_all(items: &[impl AsRef<str>], default: Option<f64>) -> Result<Vec<Swatch>> {
    let mut parsed = Vec::new();
    for item in items {
        for color in listed(item.as_ref())? {
            parsed.push(parse(color)?);
        }
    }
    let given: Vec<f64> = parsed.iter().filter_map(|&(_, share)| share).collect();
    let (sum, open) = (given.iter().sum::<f64>(), (parsed.len() - given.len()) as f64);
    let rest =
        default.unwrap_or(if sum < 1.0 - 1e-9 { (1.0 - sum) / open } else { sum / given.len() as f64 });
    Ok(parsed.into_iter().map(|(color, share)| (color, share.unwrap_or(rest))).collect())
}

/// The colours of a list. The commas of `rgb(0, 0, 128)` part none.
fn listed(item: &str) -> Result<Vec<&str>> {
    let mut is_in_brackets = false;
    let parts = item.split(|letter| {
        is_in_brackets = letter == '(' || (is_in_brackets && letter != ')');
        !is_in_brackets && [',', ';', '，', '、', '\n'].contains(&letter)
    });
    let parts: Vec<_> = parts.map(str::trim).filter(|part| !part.is_empty()).collect();
    // `255,128,100` and `red:33,333` could both be read as hex, and neither is meant so.
    let is_number = |part: &&str| part.len() <= 3 && part.bytes().all(|byte| byte.is_ascii_digit());
    match parts.len() {
        0 => Ok(vec![item]),
        2.. if parts.iter().any(is_number) => {
            Err(Error::Invalid(format!("{item:?} has a bare number between its commas; {FORMS}")))
        }
        _ => Ok(parts),
    }
}

/// The name and any share.
fn parted(item: &str) -> Result<(&str, Option<f64>)> {
    let (name, share) =
        item.split_once([':', '：']).map_or((item, None), |(name, share)| (name, Some(share.trim())));
    let percent = |share: &str| match share.trim_end_matches('%').trim_end().parse::<f64>() {
        Ok(percent) if percent.is_finite() && percent >= 0.0 => Ok(percent / 100.0),
        _ => Err(Error::Invalid(format!("{share:?} in {item:?} is not a share of 0 or more; {FORMS}"))),
    };
    Ok((name.trim(), share.map(percent).transpose()?))
}

fn parse(item: &str) -> Result<([u8; 3], Option<f64>)> {
    let (name, share) = parted(item)?;
    // "Dark Blue" is `darkblue`, but the spaces in `rgb(0 0 139)` matter.
    let joined: String =
        name.chars().filter(|c| name.contains('(') || !(c.is_whitespace() || "-_".contains(*c))).collect();
    let color = csscolorparser::parse(joined.trim_start_matches("0x")).ok().filter(|color| color.a > 0.0);
    let Some([r, g, b, _]) = color.map(|color| color.to_rgba8()) else {
        return Err(Error::Invalid(format!("unknown colour {name:?}; {FORMS}")));
    };
    Ok(([r, g, b], share))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_colour() {
        for spelling in [
            "#000080",
            "000080",
            " NAVY ",
            "Navy",
            "rgb(0, 0, 128)",
            "RGB(0 0 128)",
            "0x000080",
            "\u{a0}navy",
        ] {
            assert_eq!(parse_palette(&[spelling]).unwrap(), [([0, 0, 128], 1.0)], "{spelling}");
        }
        for spelling in ["#C32:40", "c32:40%", "#cc3322 : 40 %", "rgb(204,51,34):40.0"] {
            assert_eq!(parse_palette(&[spelling]).unwrap(), [([204, 51, 34], 0.4)], "{spelling}");
        }
        assert_eq!(parse_accents(&["Dark Blue"]).unwrap(), [([0, 0, 139], 0.1)]);
    }

    #[test]
    fn colours_without_a_share_split_the_rest() {
        let shares =
            |items: &[&str]| parse_palette(items).unwrap().iter().map(|swatch| swatch.1).collect::<Vec<_>>();
        assert_eq!(shares(&["red:50", "blue", "white"]), [0.5, 0.25, 0.25]);
        assert_eq!(shares(&["red:150", "blue:50", "white"]), [1.5, 0.5, 1.0]);
    }

    #[test]
    fn a_list_with_commas_is_its_colours() {
        let apart = parse_palette(&["teal:60", "rgb(255, 127, 80)", "#123"]).unwrap();
        for list in
            ["teal:60,coral,#123", " teal:60% , rgb(255, 127, 80); #123,", "teal:60，rgb(255,127,80)、112233"]
        {
            assert_eq!(parse_palette(&[list]).unwrap(), apart, "{list}");
        }
    }

    #[test]
    fn a_refusal_lists_the_accepted_forms() {
        for item in [
            "blurple",
            "",
            "#12",
            "transparent",
            "red:-1",
            "red:nan",
            "red:",
            "red:1,5",
            "red:33,333",
            "255,128,100",
            ",",
            "é#ß",
        ] {
            assert!(parse_palette(&[item]).unwrap_err().to_string().contains("rgb(192, 57, 43)"), "{item}");
        }
    }
}
