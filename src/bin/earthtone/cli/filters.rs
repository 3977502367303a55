//! The flags that pick images by their names, their dates and their shapes.

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use earthtone::{Index, Orientation, Period, Scope};

use super::Outcome;
use super::output::complain;
use crate::render::counted;

#[derive(Args)]
pub(super) struct Filters {
    /// Take only the paths that match, at any depth
    #[arg(long, value_name = "GLOB")]
    glob: Vec<String>,
    /// Take only the files whose name contains this, in any letter case
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Take only the photos taken then, by their EXIF: 2024, 2024-05, 2024-05-31, 2022..2024-06 or 2023..
    #[arg(long, value_name = "DATES")]
    taken: Option<Period>,
    /// Take only the images of this shape
    #[arg(long, value_name = "SHAPE", value_parser = orientation_parser(), ignore_case = true)]
    orientation: Option<Orientation>,
}

fn orientation_parser() -> impl TypedValueParser<Value = Orientation> {
    PossibleValuesParser::new(Orientation::ALL.iter().map(|shape| shape.name()))
        .try_map(|name| name.parse::<Orientation>())
}

impl Filters {
    pub fn narrow(&self, scope: Scope) -> Outcome<Scope> {
        let scope =
            self.name.iter().fold(scope.matching(&self.glob)?, |scope, text| scope.name_containing(text));
        let scope = self.taken.into_iter().fold(scope, Scope::taken);
        Ok(self.orientation.into_iter().fold(scope, Scope::oriented))
    }

    /// Says so if the index cannot tell which images pass.
    pub fn check(&self, index: &Index) -> Outcome<()> {
        let unread = if self.taken.is_some() { index.lacking_facts()? } else { 0 };
        if unread > 0 {
            let images = counted(unread, "image");
            complain(
                "warning",
                &format!(
                    "left out {images} whose dates are not in the index yet; `earthtone index` reads them"
                ),
            );
        }
        Ok(())
    }
}
