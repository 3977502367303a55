//! The towers, each loaded once in a process, when it is first needed. Unit tests get a tiny model.

use std::sync::{Mutex, OnceLock, PoisonError};

use super::converted::{Converted, Section};
use super::files::MeaningModel;
use super::release::failure;
use crate::error::Result;
use crate::siglip::{TextTower, Tokenizer, VisionTower};

type TextSide = (Tokenizer, TextTower<'static>);

pub(crate) fn vision_tower() -> Result<&'static VisionTower<'static>> {
    static TOWER: LazyTower<VisionTower> = LazyTower::new();
    TOWER.get(load_vision)
}

pub(crate) fn text_tower() -> Result<&'static TextSide> {
    static TOWER: LazyTower<TextSide> = LazyTower::new();
    TOWER.get(load_text)
}

#[cfg(test)]
pub(crate) fn published_towers() -> Result<(VisionTower<'static>, TextSide)> {
    let model = MeaningModel::current()?;
    Ok((load_vision(&model)?, load_text(&model)?))
}

fn load_vision(model: &MeaningModel) -> Result<VisionTower<'static>> {
    let [weights] = for_good(model, [Section::Vision])?;
    VisionTower::in_place(weights, model.release.shape).map_err(failure)
}

fn load_text(model: &MeaningModel) -> Result<TextSide> {
    let [vocabulary, weights] = for_good(model, [Section::Vocabulary, Section::Text])?;
    let vocabulary = serde_json::from_slice(vocabulary).map_err(|error| failure(error.to_string()))?;
    Ok((Tokenizer::new(vocabulary), TextTower::in_place(weights, model.release.shape).map_err(failure)?))
}

fn for_good<const N: usize>(model: &MeaningModel, sections: [Section; N]) -> Result<[&'static [u8]; N]> {
    let converted: &Converted = Box::leak(model.load(&sections)?.into());
    Ok(sections.map(|section| converted.passed(section)))
}

struct LazyTower<T> {
    value: OnceLock<T>,
    loading: Mutex<()>,
}

impl<T> LazyTower<T> {
    const fn new() -> Self {
        Self { value: OnceLock::new(), loading: Mutex::new(()) }
    }

    /// One thread loads it, and the others wait. A failure is not remembered, since the model may yet be fetched.
    fn get(&self, load: fn(&MeaningModel) -> Result<T>) -> Result<&T> {
        let _turn = self.loading.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        #[cfg(not(test))]
        let model = MeaningModel::current()?;
        #[cfg(test)]
        let (model, _folder) = super::specimens::in_a_folder();
        load(&model).map(|value| self.value.get_or_init(|| value))
    }
}
