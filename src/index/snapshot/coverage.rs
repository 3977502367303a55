//! What does an index keep, and which of its images still lack it?

use super::reader::Index;
use crate::error::{Error, Result};
use crate::index::filter::Scope;
use crate::index::segment::{Facet, Stamp, UNREAD};
use crate::index::text::comparable;
use crate::kind::{Kind, Match};
use crate::model::MeaningModel;

impl Index {
    /// Whether the index keeps signatures of this kind. Some of its images may still lack one.
    pub fn keeps(&self, kind: Match) -> bool {
        !kind.is_optional()
            || self.sources.iter().any(|(_, manifest)| manifest.kinds.version_of(kind.name()).is_some())
    }

    /// The kind that finds similar photos best, of those that nearly all of its images have: `meaning`, else `content`,
    /// else `look`. It passes over `meaning` unless that model is [present](crate::MeaningModel::is_present).
    pub fn best_kind(&self) -> Result<Match> {
        let has_model = || MeaningModel::current().is_ok_and(|model| model.is_present());
        for &kind in Match::ALL.iter().rev().filter(|kind| kind.is_optional() && self.keeps(**kind)) {
            let is_usable = self.check_keeps(kind).is_ok() && (kind != Match::Meaning || has_model());
            if is_usable && 20 * self.lacking(kind, &Scope::default())? <= self.len() {
                return Ok(kind);
            }
        }
        Ok(Match::Look)
    }

    /// Whether a town, a region or a country of some record has just this name.
    pub(crate) fn has_place(&self, name: &str) -> Result<bool> {
        let name = comparable(name);
        for facets in self.parts.iter().filter_map(|part| part.segment.facets.as_ref()) {
            if !facets.holders(Facet::Place, |term| term == name)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// How many images in a scope have no signature of this kind yet. A refresh of their folders computes it.
    pub fn lacking(&self, kind: Match, scope: &Scope) -> Result<usize> {
        self.lacking_any(&[kind], scope)
    }

    pub(crate) fn lacking_any(&self, kinds: &[Match], scope: &Scope) -> Result<usize> {
        let (mut lacking, mut masks) = (0, Vec::new());
        for (number, part) in self.parts.iter().enumerate() {
            let (mut incomplete, mut having) = (Vec::new(), part.len());
            for kind in kinds.iter().map(|kind| kind.definition()) {
                let count =
                    part.segment.signatures(kind).map_or(Ok(0), |signatures| part.count_in(signatures))?;
                incomplete.extend((count < part.len()).then_some(kind));
                having = having.min(count);
            }
            if incomplete.is_empty() || (incomplete.len() == 1 && scope.is_everything()) {
                lacking += part.len() - having;
                continue;
            }
            if masks.is_empty() {
                masks = self.masker.masks(&self.parts, scope)?;
            }
            for record in masks[number].records() {
                let has = |all, kind: &&Kind| part.segment.has(record, kind).map(|has| all && has);
                lacking += usize::from(!incomplete.iter().try_fold(true, has)?);
            }
        }
        Ok(lacking)
    }

    /// How many files have no [facts](crate::Image::facts) yet, and so no capture time. They come from an index of format 1,
    /// and a refresh of their folders reads them.
    pub fn lacking_facts(&self) -> Result<usize> {
        self.check_intact()?;
        self.all_ids().try_fold(0, |lacking, id| {
            let has_facts = self.segment(id).provenance(id.record)?.has_facts();
            Ok(lacking + usize::from(!has_facts && self.record(id)?.stamp != Stamp::NO_FILE))
        })
    }

    /// How many files' [metadata](crate::Image::metadata) has not been read yet. They come from an index of an earlier
    /// format, and a refresh of their folders reads it.
    pub fn lacking_metadata(&self) -> Result<usize> {
        self.check_intact()?;
        let mut lacking = 0;
        for part in &self.parts {
            let all = 0..part.segment.len() as u32;
            match part.segment.facets.as_ref().map(|facets| facets.ratings(all)).transpose()? {
                Some(ratings) if !ratings.contains(&UNREAD) => {}
                Some(ratings) => {
                    lacking += part.live().filter(|&record| ratings[record as usize] == UNREAD).count()
                }
                None => {
                    for record in part.live() {
                        lacking += usize::from(part.segment.record(record)?.stamp != Stamp::NO_FILE);
                    }
                }
            }
        }
        Ok(lacking)
    }

    /// How many images a scope leaves out only because it asks for a [period](Scope::taken), and they have no date.
    pub fn undated(&self, scope: &Scope) -> Result<usize> {
        scope.undated_instead().map_or(Ok(0), |undated| self.count(&undated))
    }

    /// How many images the scope takes. It is much quicker than to [list](Self::ids) them.
    pub fn count(&self, scope: &Scope) -> Result<usize> {
        self.check_intact()?;
        Ok(self.masker.masks(&self.parts, scope)?.iter().map(|mask| mask.count()).sum())
    }

    /// Fails as a search of this kind would: if the index does not keep it, or has a newer version of it, or
    /// vectors from another model.
    pub fn check_keeps(&self, kind: Match) -> Result<()> {
        for (folder, manifest) in &self.sources {
            manifest.kinds.check_computable(kind.definition(), folder)?;
        }
        match self.sources.first().filter(|_| !self.keeps(kind)) {
            Some((folder, _)) => Err(Error::KindNotKept { path: folder.clone(), kind: kind.name() }),
            None => Ok(()),
        }
    }
}
