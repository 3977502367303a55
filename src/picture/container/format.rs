//! Tells formats apart: by name, to choose files, and by content, to decode them.

use std::fmt;
use std::path::Path;

use super::raw;
use super::video::VideoContainer;
use crate::error::Refusal;

const RAW: &str = "camera RAW";
const NO_HEIC: &str = "HEIC (built without the `heic` feature)";
const NO_AVIF: &str = "AVIF (built without the `avif` feature)";
const NO_JXL: &str = "JPEG XL (built without the `jxl` feature)";

/// What a file's name says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extension {
    /// A format that is read.
    Image,
    Video,
    /// That of some videos, and of programmers' files too.
    PerhapsVideo,
    /// A picture of the named kind, which is not read.
    Unsupported(&'static str),
    /// Anything else, or no extension.
    Other,
}

/// The RAW formats whose previews are looked for.
const RAW_EXTENSIONS: [&str; 11] =
    ["arw", "cr2", "cr3", "dng", "nef", "nrw", "orf", "pef", "raf", "rw2", "srw"];

fn lower_case_extension(path: &Path) -> String {
    path.extension().and_then(|extension| extension.to_str()).unwrap_or_default().to_ascii_lowercase()
}

/// Judges a file by its extension, in any letter case.
pub(crate) fn classify(path: &Path) -> Extension {
    let built = |present, absent| if present { Extension::Image } else { Extension::Unsupported(absent) };
    Extension::Unsupported(match lower_case_extension(path).as_str() {
        "jpg" | "jpeg" | "jpe" | "jfif" | "jfi" | "jif" | "pjpeg" | "pjpg" | "pjp" | "mpo" | "png"
        | "apng" | "gif" | "webp" | "tif" | "tiff" | "bmp" | "dib" | "insp" | "jps" => {
            return Extension::Image;
        }
        "mp4" | "m4v" | "mov" | "qt" | "3gp" | "3g2" | "insv" | "mkv" | "webm" | "avi" | "mts" | "m2ts"
        | "m2t" | "mpg" | "mpeg" | "vob" | "tod" | "wmv" | "asf" | "flv" | "ogv" | "mxf" | "dv" => {
            return Extension::Video;
        }
        "ts" | "mod" => return Extension::PerhapsVideo,
        "heic" | "heif" | "hif" | "heics" | "heifs" => return built(cfg!(feature = "heic"), NO_HEIC),
        "avif" | "avifs" => return built(cfg!(feature = "avif"), NO_AVIF),
        "jxl" => return built(cfg!(feature = "jxl"), NO_JXL),
        extension if RAW_EXTENSIONS.contains(&extension) => return Extension::Image,
        "3fr" | "ari" | "crw" | "dcr" | "erf" | "fff" | "gpr" | "iiq" | "k25" | "kdc" | "mef" | "mos"
        | "mrw" | "ori" | "raw" | "rwl" | "sr2" | "srf" | "x3f" => RAW,
        "jp2" | "j2k" | "j2c" | "jpf" | "jpx" => "JPEG 2000",
        "jxr" | "wdp" | "hdp" => "JPEG XR",
        "psd" | "psb" => "Photoshop",
        "xcf" => "GIMP",
        "svg" | "svgz" => "SVG",
        "exr" => "OpenEXR",
        "hdr" => "Radiance HDR",
        "ico" | "icns" => "icon",
        "pbm" | "pgm" | "ppm" | "pnm" | "pam" => "Netpbm",
        "tga" => "Targa",
        "pcx" => "PCX",
        "dds" => "DDS",
        "qoi" => "QOI",
        _ => return Extension::Other,
    })
}

/// Whether a file is named as a camera's RAW file, of a format that is read or not.
pub(crate) fn is_raw(path: &Path) -> bool {
    RAW_EXTENSIONS.contains(&&*lower_case_extension(path)) || classify(path) == Extension::Unsupported(RAW)
}

/// Whether a file that starts with `head` (64 bytes are enough) is in a format that is read.
pub(crate) fn is_image(head: &[u8]) -> bool {
    Format::of(head).is_ok()
}

/// An image file format. Every variant exists in every build, though some are read only with a cargo feature.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// JPEG, and MPO, which is several of them in one file.
    Jpeg,
    /// PNG, still or animated.
    Png,
    /// GIF.
    Gif,
    /// WebP.
    WebP,
    /// TIFF and BigTIFF.
    Tiff,
    /// Windows bitmap.
    Bmp,
    /// HEVC in a HEIF container. Read with the `heic` feature.
    Heic,
    /// AV1 in a HEIF container. Read with the `avif` feature.
    Avif,
    /// JPEG XL. Read with the `jxl` feature.
    Jxl,
    /// A camera's RAW file, of any make. The preview that it holds is read, and its sensor data is not.
    Raw,
    /// A video of any kind, which `ffmpeg` reads. [`Facts::of`](crate::Facts::of) never gives it; an [`Image`](crate::Image) can have it.
    Video,
}

struct FormatRow {
    format: Format,
    /// Stands for the format in indexes, so it never changes and is never zero.
    code: u8,
    name: &'static str,
    title: &'static str,
    /// Raised whenever the reader gives other pixels or other facts for some file. Indexes then read the
    /// files of this format again.
    revision: u16,
}

/// In the order of [`Format`]'s variants.
static FORMATS: [FormatRow; 11] = [
    FormatRow { format: Format::Jpeg, code: 1, name: "jpeg", title: "JPEG", revision: 2 },
    FormatRow { format: Format::Png, code: 2, name: "png", title: "PNG", revision: 2 },
    FormatRow { format: Format::Gif, code: 3, name: "gif", title: "GIF", revision: 2 },
    FormatRow { format: Format::WebP, code: 4, name: "webp", title: "WebP", revision: 2 },
    FormatRow { format: Format::Tiff, code: 5, name: "tiff", title: "TIFF", revision: 2 },
    FormatRow { format: Format::Bmp, code: 6, name: "bmp", title: "BMP", revision: 2 },
    FormatRow { format: Format::Heic, code: 7, name: "heic", title: "HEIC", revision: 3 },
    FormatRow { format: Format::Avif, code: 8, name: "avif", title: "AVIF", revision: 3 },
    FormatRow { format: Format::Jxl, code: 9, name: "jxl", title: "JPEG XL", revision: 2 },
    FormatRow { format: Format::Raw, code: 10, name: "raw", title: RAW, revision: 2 },
    FormatRow { format: Format::Video, code: 11, name: "video", title: "video", revision: 1 },
];

/// The name that people know, such as `JPEG XL`.
impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.description().title)
    }
}

impl Format {
    fn description(self) -> &'static FormatRow {
        &FORMATS[self as usize]
    }

    /// The name for programs, in lower case, such as `jpeg` or `jxl`. It never changes.
    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// The media type of a file that starts with `head`, of which 1,024 bytes are enough, if it is a video that is read.
    pub fn video_type(head: &[u8]) -> Option<&'static str> {
        VideoContainer::of(head)
            .filter(|_| Self::of(head) == Err(Refusal::NotAnImage))
            .map(|container| container.media_type)
    }

    /// The number that is stored for this format. It is never zero.
    pub(crate) fn code(self) -> u8 {
        self.description().code
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        FORMATS.iter().find(|description| description.code == code).map(|description| description.format)
    }

    /// The revision of this format's reader.
    pub(crate) fn revision(self) -> u16 {
        self.description().revision
    }

    /// The format of a file that starts with `head`, if this build reads it. It may take the whole file to tell RAW
    /// from TIFF.
    pub(crate) fn of(head: &[u8]) -> Result<Self, Refusal> {
        let format = Self::recognise(head)?;
        match format {
            Self::Heic if !cfg!(feature = "heic") => Err(Refusal::unsupported(NO_HEIC)),
            Self::Avif if !cfg!(feature = "avif") => Err(Refusal::unsupported(NO_AVIF)),
            Self::Jxl if !cfg!(feature = "jxl") => Err(Refusal::unsupported(NO_JXL)),
            _ => Ok(format),
        }
    }

    fn recognise(head: &[u8]) -> Result<Self, Refusal> {
        let at = |offset: usize, magic: &[u8]| head.get(offset..).is_some_and(|rest| rest.starts_with(magic));
        let any = |magics: &[&[u8]]| magics.iter().any(|magic| head.starts_with(magic));
        const PNG: &[u8] = b"\x89PNG\r\n\x1a\n";
        const JPEG: &[u8] = b"\xff\xd8\xff";
        Ok(match head {
            [] => return Err(Refusal::Empty),
            _ if at(0, JPEG) => Self::Jpeg,
            _ if at(0, PNG) => Self::Png,
            _ if any(&[b"GIF87a", b"GIF89a"]) => Self::Gif,
            _ if at(0, b"RIFF") && at(8, b"WEBP") => Self::WebP,
            _ if raw::is_raw(head) => Self::Raw,
            _ if any(&[b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]) => Self::Tiff,
            // A bitmap without its file header: the size of its own header, one plane, and a depth.
            [40 | 108 | 124, 0, 0, 0, _, _, _, 0, _, _, _, _, 1, 0, 1 | 4 | 8 | 16 | 24 | 32, 0, ..] => {
                Self::Bmp
            }
            // Text can start with "BM" as well, so the size of the header must be one of those in use.
            _ if at(0, b"BM")
                && [12, 16, 40, 52, 56, 64, 108, 124].iter().any(|&n| at(14, &[n, 0, 0, 0])) =>
            {
                Self::Bmp
            }
            _ if any(&[b"\xff\x0a", b"\0\0\0\x0cJXL \r\n\x87\n"]) => Self::Jxl,
            _ if at(4, b"ftyp") => return Self::of_brands(head),
            _ if any(&[b"FOVb", b"\0MRM"]) || at(6, b"HEAPCCDR") => {
                return Err(Refusal::unsupported(RAW));
            }
            _ if any(&[b"\0\0\0\x0cjP  ", b"\xff\x4f\xff\x51"]) => {
                return Err(Refusal::unsupported("JPEG 2000"));
            }
            _ if at(0, b"8BPS") => return Err(Refusal::unsupported("Photoshop")),
            [_, _, ..] if JPEG.starts_with(head) || PNG.starts_with(head) => return Err(Refusal::Truncated),
            _ => return Err(Refusal::NotAnImage),
        })
    }

    /// Videos share the container with HEIC and AVIF; the brands in its first box tell them apart.
    fn of_brands(head: &[u8]) -> Result<Self, Refusal> {
        let (words, _) = head.as_chunks::<4>();
        let length = words.first().map_or(0, |size| u32::from_be_bytes(*size) as usize / 4);
        let has = |brands: &[&[u8; 4]]| words.iter().take(length).skip(2).any(|word| brands.contains(&word));
        let avif = has(&[b"avif", b"avis"]);
        if !avif
            && !has(&[
                b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"mif2", b"mif3", b"msf1",
            ])
        {
            return Err(Refusal::NotAnImage);
        }
        Ok(if avif { Self::Avif } else { Self::Heic })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_codes_and_names_never_change() {
        let names = ["jpeg", "png", "gif", "webp", "tiff", "bmp", "heic", "avif", "jxl", "raw", "video"];
        for (code, name) in (1..).zip(names) {
            let format = Format::from_code(code).unwrap();
            assert_eq!((format.code(), format.name()), (code, name));
        }
        assert_eq!(Format::from_code(0), None);
    }
}
