//! The parameters that narrow a list, a search or a grouping.

use earthtone::{Orientation, Period, Scope};

use super::parameters::Parameters;
use super::problem::Reply;

/// Its texts are only compared with the paths in the index, so no request learns anything of the disk.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Filter {
    folder: Option<String>,
    name: Option<String>,
    taken: Option<Period>,
    orientation: Option<Orientation>,
}

impl Filter {
    pub fn read(parameters: &mut Parameters) -> Reply<Self> {
        Ok(Self {
            folder: parameters.text("folder")?,
            name: parameters.text("name")?,
            taken: parameters.text("taken")?.map(|text| text.parse()).transpose()?,
            orientation: parameters.text("orientation")?.map(|text| text.parse()).transpose()?,
        })
    }

    pub fn narrow(&self, scope: Scope) -> Scope {
        let scope = self.folder.iter().fold(scope, |scope, text| scope.folder_containing(text));
        let scope = self.name.iter().fold(scope, |scope, text| scope.name_containing(text));
        let scope = self.taken.into_iter().fold(scope, Scope::taken);
        self.orientation.into_iter().fold(scope, Scope::oriented)
    }
}
