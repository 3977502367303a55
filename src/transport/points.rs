//! Where are a signature's coordinates kept? In a list of its own, or in one that many share, as documents share words.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

/// Points of one dimension. A clone shares their coordinates.
#[derive(Clone)]
pub(crate) struct PointList {
    dimensions: usize,
    /// Point after point.
    coordinates: Arc<Vec<f32>>,
    /// Where `coordinates` are those of a vocabulary: which of them it has.
    words: Option<Box<[u32]>>,
}

impl PointList {
    pub fn new(dimensions: usize, coordinates: Vec<f32>) -> Self {
        Self { dimensions, coordinates: coordinates.into(), words: None }
    }

    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    pub fn len(&self) -> usize {
        self.words.as_ref().map_or_else(|| self.coordinates.len() / self.dimensions, |words| words.len())
    }

    #[inline(always)]
    pub fn get(&self, number: usize) -> &[f32] {
        let place = self.words.as_ref().map_or(number, |words| words[number] as usize);
        &self.coordinates[place * self.dimensions..][..self.dimensions]
    }

    /// The place of each of its points in `vocabulary`, if it draws on that.
    pub fn words_in(&self, vocabulary: &Self) -> Option<&[u32]> {
        self.words.as_deref().filter(|_| Arc::ptr_eq(&self.coordinates, &vocabulary.coordinates))
    }

    /// Lets lists of one dimension draw on one vocabulary of their distinct points, and returns that. Where points
    /// stand less than twice in the mean, it leaves them as they are.
    pub fn share(lists: &mut [&mut Self]) -> Option<Self> {
        let (dimensions, most) =
            (lists.first()?.dimensions, lists.iter().map(|list| list.len()).sum::<usize>() / 2);
        let (mut places, mut coordinates) = (HashMap::<&[u32], u32>::new(), Vec::new());
        let mut all_words = Vec::with_capacity(lists.len());
        for list in &*lists {
            let mut words = Vec::with_capacity(list.len());
            for point in list.iter() {
                let next = u32::try_from(places.len()).ok()?;
                words.push(*places.entry(bytemuck::cast_slice(point)).or_insert(next));
            }
            if places.len() > most {
                return None;
            }
            all_words.push(words);
        }
        coordinates.resize(places.len() * dimensions, 0.0);
        for (point, place) in places {
            coordinates[place as usize * dimensions..][..dimensions]
                .copy_from_slice(bytemuck::cast_slice(point));
        }
        let vocabulary = Self::new(dimensions, coordinates);
        for (list, words) in lists.iter_mut().zip(all_words) {
            **list = Self { words: Some(words.into()), ..vocabulary.clone() };
        }
        Some(vocabulary)
    }

    fn iter(&self) -> impl Iterator<Item = &[f32]> {
        (0..self.len()).map(|number| self.get(number))
    }
}

impl PartialEq for PointList {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl fmt::Debug for PointList {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}
