//! The collection in order of colour, cut into albums by r-gather.

use std::collections::HashMap;

use rayon::prelude::*;

use super::color_name::{color_name, lightness_name, shared_name};
use super::count::check_count;
use crate::error::Result;
use crate::index::{Image, Index, Scope};
use crate::kind::Match;
use crate::partition::{GatherCost, r_gather, r_gather_on_circle};
use crate::picture::srgb_of;
use crate::transport::Signature;

/// Without a least size, there are at most about this many albums.
const USUAL_ALBUMS: usize = 12;

/// Below this mean chroma an image is grey. More also counts fog, snow and toned prints as grey.
const GREY_CHROMA: f64 = 5.0;

/// Colours count as one hue while the cosine between them is above this, which is 30° either way.
const SAME_HUE: f64 = 0.866;

/// What albums are ordered by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AlbumOrder {
    /// Round the colour wheel from red, by each image's strongest hue; then the greys, from dark to light.
    #[default]
    Hue,
    /// From dark to light.
    Lightness,
}

/// Images of about one colour.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Album {
    /// In the order asked for.
    pub images: Vec<Image>,
    /// The sRGB mean of the colours that the images were sorted by.
    pub swatch: [u8; 3],
    /// The colour that a person sees in them: by hue, the mean of the most vivid part of each one's strongest hue. For
    /// greys and by lightness it is the swatch.
    pub accent: [u8; 3],
    /// One or two words for that colour, with a number where several albums would share them.
    pub name: String,
}

impl Album {
    /// The least size that makes about a dozen albums of this many images.
    pub fn usual_min_size(images: usize) -> usize {
        images.div_ceil(USUAL_ALBUMS).max(1)
    }
}

/// What an image is sorted by. Colours are CIELAB.
struct MainColor {
    mean: [f64; 3],
    /// The colour of its strongest hue. The mean would not do: a blue sky over orange sand averages to grey.
    strongest: [f64; 3],
    /// The most colourful part of that hue, without its shadows. It is what a person names the image by.
    vivid: [f64; 3],
    chroma: f64,
}

impl MainColor {
    fn of(signature: &Signature) -> Self {
        let color = |(point, weight): (&[f32], f64)| {
            let lab = [0, 1, 2].map(|axis| f64::from(point[axis]));
            (lab, (lab[1] * lab[1] + lab[2] * lab[2]).sqrt(), weight)
        };
        let colors: Vec<_> = signature.points().zip(signature.weights()).map(color).collect();
        let akin = |&([_, a, b], length, _): &([f64; 3], f64, f64)| {
            let near = colors
                .iter()
                .filter(move |(lab, chroma, _)| a * lab[1] + b * lab[2] > SAME_HUE * length * chroma);
            near.copied()
        };
        let strengths = colors
            .iter()
            .map(|color| (akin(color).map(|(_, chroma, weight)| chroma * weight).sum::<f64>(), color));
        let strongest = strengths.filter(|(strength, _)| *strength > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        let mean = mean_of(colors.iter().map(|&(lab, _, weight)| (lab, weight)));
        let weighted_by = |emphasis: fn(f64) -> f64| {
            let weighted = |(lab, chroma, weight)| (lab, emphasis(chroma) * weight);
            strongest.map_or(mean, |(_, color)| mean_of(akin(color).map(weighted)))
        };
        Self {
            mean,
            strongest: weighted_by(|chroma| chroma),
            vivid: weighted_by(|chroma| (chroma * chroma) * (chroma * chroma)),
            chroma: colors.iter().map(|(_, chroma, weight)| chroma * weight).sum(),
        }
    }
}

fn mean_of(colors: impl Iterator<Item = ([f64; 3], f64)>) -> [f64; 3] {
    let (sum, total) = colors.fold(([0.0; 3], 0.0), |(sum, total), (lab, weight)| {
        ([0, 1, 2].map(|axis| sum[axis] + lab[axis] * weight), total + weight)
    });
    sum.map(|sum| sum / total)
}

impl Index {
    /// Puts every image of a scope in exactly one album of `min_size` images or more, with the cuts that keep each
    /// album the most alike. Fails if there are fewer images than that.
    pub fn albums(&self, scope: &Scope, order: AlbumOrder, min_size: usize) -> Result<Vec<Album>> {
        let ids = self.ids_having(Match::Color, scope)?;
        check_count(min_size, ids.len(), &format!("albums of at least {min_size} images"))?;
        let describe = |id| Ok((self.image(id)?, MainColor::of(&self.stored_signature(id, Match::Color)?)));
        let mut images: Vec<_> = ids.into_par_iter().map(describe).collect::<Result<_>>()?;
        let mut albums = match order {
            AlbumOrder::Lightness => by_lightness(&images, min_size, lightness_name)?,
            AlbumOrder::Hue => {
                images.sort_by(|a, b| a.1.chroma.total_cmp(&b.1.chroma));
                let greys = images.partition_point(|(_, shade)| shade.chroma < GREY_CHROMA);
                let (dull, colorful) = images.split_at(dull_count(greys, images.len(), min_size));
                let name = |color| {
                    if dull.len() > greys { "Muted".into() } else { color_name(neutral(color)).into() }
                };
                [by_hue(colorful, min_size)?, by_lightness(dull, min_size, name)?].concat()
            }
        };
        number_namesakes(&mut albums);
        Ok(albums)
    }
}

/// How many of the dullest images go with the greys. A side too small for an album borrows the nearest images
/// of the other; if there are too few images for two albums, the larger side takes all.
pub(super) fn dull_count(greys: usize, all: usize, min_size: usize) -> usize {
    if greys > 0 && greys < all && all >= 2 * min_size {
        greys.clamp(min_size, all - min_size)
    } else if 2 * greys > all {
        all
    } else {
        0
    }
}

fn neutral([l, ..]: [f32; 3]) -> [f32; 3] {
    [l, 0.0, 0.0]
}

fn by_hue(images: &[(Image, MainColor)], min_size: usize) -> Result<Vec<Album>> {
    if images.is_empty() {
        return Ok(Vec::new());
    }
    // Rounded, so that the last bit of the system's arctangent decides nothing.
    let hue = |[_, a, b]: [f64; 3]| f64::from(b.atan2(a).to_degrees() as f32);
    let hues: Vec<_> = images.iter().map(|(_, shade)| hue(shade.strongest)).collect();
    let groups = r_gather_on_circle(&hues, 360.0, min_size, GatherCost::Median)?.groups;
    let name =
        |group: &[usize]| shared_name(group.iter().map(|&place| images[place].1.vivid.map(|x| x as f32)));
    let album = |group: &Vec<usize>| Album {
        accent: srgb_of(mean_in(images, group, |shade| shade.vivid)),
        ..album(images, group, |shade| shade.strongest, |_| name(group))
    };
    Ok(groups.iter().map(album).collect())
}

fn by_lightness(
    images: &[(Image, MainColor)],
    min_size: usize,
    name: impl Fn([f32; 3]) -> String,
) -> Result<Vec<Album>> {
    if images.is_empty() {
        return Ok(Vec::new());
    }
    let lightnesses: Vec<_> = images.iter().map(|(_, shade)| shade.mean[0]).collect();
    let groups = r_gather(&lightnesses, min_size, GatherCost::Median)?.groups;
    Ok(groups.iter().map(|group| album(images, group, |shade| shade.mean, &name)).collect())
}

fn album(
    images: &[(Image, MainColor)],
    group: &[usize],
    color: impl Fn(&MainColor) -> [f64; 3],
    name: impl Fn([f32; 3]) -> String,
) -> Album {
    let lab = mean_in(images, group, color);
    let images = group.iter().map(|&place| images[place].0.clone()).collect();
    Album { images, swatch: srgb_of(lab), accent: srgb_of(lab), name: name(lab) }
}

fn mean_in(
    images: &[(Image, MainColor)],
    group: &[usize],
    color: impl Fn(&MainColor) -> [f64; 3],
) -> [f32; 3] {
    mean_of(group.iter().map(|&place| (color(&images[place].1), 1.0))).map(|value| value as f32)
}

fn number_namesakes(albums: &mut [Album]) {
    let mut counts = HashMap::<String, usize>::new();
    albums.iter().for_each(|album| *counts.entry(album.name.clone()).or_default() += 1);
    counts.retain(|_, count| *count > 1);
    for album in albums.iter_mut().rev() {
        if let Some(count) = counts.get_mut(&album.name) {
            album.name = format!("{} {count}", album.name);
            *count -= 1;
        }
    }
}
