//! Which compression a TIFF image has.

use super::fax;
use crate::error::Refusal;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    None,
    Fax(fax::FaxCoding),
    Lzw,
    Jpeg,
    Deflate,
    PackBits,
}

impl Compression {
    pub fn of(directory: &Directory) -> Result<Self, Refusal> {
        let unsupported = |name| Err(Refusal::unsupported(format_args!("TIFF with {name} compression")));
        Ok(match directory.number(tag::COMPRESSION).unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(fax::FaxCoding::Runs { alignment: 8 }),
            32771 => Self::Fax(fax::FaxCoding::Runs { alignment: 16 }),
            3 => {
                let is_two_dimensional = directory.number(tag::GROUP_3_OPTIONS).unwrap_or(0) & 1 == 1;
                Self::Fax(fax::FaxCoding::Group3 { is_two_dimensional })
            }
            4 => Self::Fax(fax::FaxCoding::Group4),
            5 => Self::Lzw,
            7 => Self::Jpeg,
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            6 => return unsupported("old-style JPEG"),
            34661 => return unsupported("JBIG"),
            33003 | 33005 | 34712 => return unsupported("JPEG 2000"),
            34925 => return unsupported("LZMA"),
            50000 => return unsupported("Zstandard"),
            50001 => return unsupported("WebP"),
            50002 | 52546 => return unsupported("JPEG XL"),
            code => return Err(Refusal::unsupported(format_args!("TIFF with compression number {code}"))),
        })
    }
}
