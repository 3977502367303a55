//! RAW files of each make, put together around previews of the card that `tests/files/README.md` describes.

use image::codecs::jpeg::JpegEncoder;
use image::{Rgb, RgbImage};

/// The card's quarters, from top left to bottom right.
pub const COLORS: [[u8; 3]; 4] = [[200, 60, 50], [70, 160, 80], [50, 80, 190], [220, 200, 120]];
/// The size of every file's photo, before it is turned a quarter clockwise.
pub const SENSOR: (u32, u32) = (3000, 2000);
/// When each was taken.
pub const CAPTURED: &str = "2021:05:12 10:21:21";

const TURNED: (u16, Value) = (274, Value::Number(6));
const MOSAIC: (u16, Value) = (262, Value::Number(32803));
const REDUCED: (u16, Value) = (254, Value::Number(1));

/// The card at this size, with every level raised by `tint`, by which previews are told apart.
pub fn card(width: u32, height: u32, tint: u8) -> RgbImage {
    let quarter = |x, y| usize::from(x >= width / 2) + 2 * usize::from(y >= height / 2);
    RgbImage::from_fn(width, height, |x, y| Rgb(COLORS[quarter(x, y)].map(|level| level + tint)))
}

/// A picture as a JPEG stream.
pub fn jpeg(image: &RgbImage) -> Vec<u8> {
    let mut bytes = Vec::new();
    JpegEncoder::new_with_quality(&mut bytes, 90).encode_image(image).unwrap();
    bytes
}

/// What a tag holds.
#[derive(Clone)]
enum Value {
    Number(u32),
    Bytes(Vec<u8>),
    /// The offset of these bytes.
    Pointer(Vec<u8>),
    /// The same so many times.
    #[cfg(feature = "jxl")]
    Pointers(Vec<u8>, usize),
    Numbers(Vec<u32>),
    Directories(Vec<Tags>),
    /// A maker's name and a directory, whose offsets count from the start of the file.
    Notes(&'static [u8], Tags),
}

type Tags = Vec<(u16, Value)>;

/// Appends a directory and then its values, in little-endian order.
fn write(file: &mut Vec<u8>, tags: &Tags) -> u32 {
    let start = file.len();
    file.extend((tags.len() as u16).to_le_bytes());
    file.resize(start + 2 + 12 * tags.len() + 4, 0);
    for (n, (tag, value)) in tags.iter().enumerate() {
        let (kind, count, field) = write_value(file, value);
        let entry = [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &count.to_le_bytes(), &field.to_le_bytes()];
        file[start + 2 + 12 * n..][..12].copy_from_slice(&entry.concat());
    }
    start as u32
}

/// The type, the count and the field of its entry.
fn write_value(file: &mut Vec<u8>, value: &Value) -> (u16, u32, u32) {
    const LONG: u16 = 4;
    const UNDEFINED: u16 = 7;
    let start = file.len() as u32;
    match value {
        Value::Number(number) => return (LONG, 1, *number),
        Value::Bytes(bytes) => file.extend(bytes),
        Value::Pointer(bytes) => {
            file.extend(bytes);
            return (LONG, 1, start);
        }
        Value::Directories(directories) => {
            let offsets = Value::Numbers(directories.iter().map(|tags| write(file, tags)).collect());
            return write_value(file, &offsets);
        }
        #[cfg(feature = "jxl")]
        Value::Pointers(bytes, count) => {
            file.extend(bytes);
            return write_value(file, &Value::Numbers(vec![start; *count]));
        }
        Value::Numbers(numbers) => {
            file.extend(numbers.iter().flat_map(|number| number.to_le_bytes()));
            return (LONG, numbers.len() as u32, if let [only] = numbers[..] { only } else { start });
        }
        Value::Notes(name, tags) => {
            file.extend(*name);
            write(file, tags);
        }
    }
    (UNDEFINED, file.len() as u32 - start, start)
}

/// A header, and the directory that follows it.
fn headed(header: &[u8], tags: Tags) -> Vec<u8> {
    let mut file = header.to_vec();
    write(&mut file, &tags);
    file
}

const TIFF: &[u8] = b"II*\0\x08\0\0\0";

fn text(tag: u16, text: &str) -> (u16, Value) {
    (tag, Value::Bytes([text.as_bytes(), b"\0"].concat()))
}

fn size((width, height): (u32, u32)) -> Tags {
    vec![(256, Value::Number(width)), (257, Value::Number(height))]
}

fn listed(offset: u16, length: u16, bytes: &[u8]) -> Tags {
    vec![(offset, Value::Pointer(bytes.to_vec())), (length, Value::Number(bytes.len() as u32))]
}

fn sensor() -> Tags {
    [size(SENSOR), vec![MOSAIC]].concat()
}

/// The tags that every camera writes, with `details` among those of EXIF.
fn camera(details: Tags) -> Tags {
    let details = [vec![text(0x9003, CAPTURED)], details].concat();
    vec![text(271, "Maker"), TURNED, (0x8769, Value::Directories(vec![details]))]
}

/// A file as Nikon, Sony and Samsung lay it out, with these JPEG streams in its sub-directories.
pub fn with_previews(previews: &[&[u8]]) -> Vec<u8> {
    let below = previews.iter().map(|preview| [vec![REDUCED], listed(513, 514, preview)].concat());
    let below = (330, Value::Directories(below.chain([sensor()]).collect()));
    headed(TIFF, [camera(vec![]), vec![REDUCED, below]].concat())
}

fn with_notes(header: &[u8], notes: Value) -> Vec<u8> {
    headed(header, [sensor(), camera(vec![(0x927C, notes)])].concat())
}

fn dng(preview: Tags) -> Vec<u8> {
    let below = Value::Directories(vec![sensor()]);
    let first = vec![REDUCED, (258, Value::Number(8)), (50706, Value::Number(0x401)), (330, below)];
    headed(TIFF, [first, preview, camera(vec![])].concat())
}

fn cr2(preview: &[u8]) -> Vec<u8> {
    let details = vec![(0xA002, Value::Number(SENSOR.0)), (0xA003, Value::Number(SENSOR.1))];
    let image = [vec![(259, Value::Number(6))], listed(273, 279, preview)].concat();
    headed(b"II*\0\x10\0\0\0CR\x02\0\0\0\0\0", [image, camera(details)].concat())
}

/// As the first cameras wrote it: the preview's directory states its size, and that of the sensor data has none.
fn early_cr2(preview: &[u8]) -> Vec<u8> {
    let details = vec![(0xA002, Value::Number(SENSOR.0)), (0xA003, Value::Number(SENSOR.1))];
    let image = [size((384, 256)), vec![(259, Value::Number(6))], listed(273, 279, preview)].concat();
    let sensor = (330, Value::Directories(vec![vec![(50752, Value::Number(1))]]));
    headed(b"II*\0\x10\0\0\0CR\x02\0\0\0\0\0", [image, vec![sensor], camera(details)].concat())
}

/// A DNG 1.7 whose preview of this size is made of `tiles` times one JPEG XL stream.
#[cfg(feature = "jxl")]
pub fn with_jxl_preview(stream: &[u8], preview: (u32, u32), tiles: usize) -> Vec<u8> {
    let lists = [
        (324, Value::Pointers(stream.to_vec(), tiles)),
        (325, Value::Numbers(vec![stream.len() as u32; tiles])),
    ];
    dng([size(preview), vec![(259, Value::Number(52546))], lists.into()].concat())
}

fn cr3(preview: &[u8]) -> Vec<u8> {
    let boxed = |kind: &[u8], parts: &[&[u8]]| {
        let body = parts.concat();
        [&(8 + body.len() as u32).to_be_bytes()[..], kind, &body].concat()
    };
    let first = boxed(b"CMT1", &[&headed(TIFF, [size(SENSOR), vec![text(271, "Maker"), TURNED]].concat())]);
    let details = boxed(b"CMT2", &[&headed(TIFF, vec![text(0x9003, CAPTURED)])]);
    let metadata = boxed(b"uuid", &[b"\x85\xc0\xb6\x87", &[0; 12], &first, &details]);
    let movie = |offset: usize| {
        let sizes = boxed(b"stsz", &[&[0; 8], &1_u32.to_be_bytes(), &(preview.len() as u32).to_be_bytes()]);
        let offsets = boxed(b"co64", &[&[0; 4], &1_u32.to_be_bytes(), &(offset as u64).to_be_bytes()]);
        let nest = |inner: Vec<u8>, kind: &[u8; 4]| boxed(kind, &[&inner]);
        let track = [b"stbl", b"minf", b"mdia", b"trak"].into_iter().fold([sizes, offsets].concat(), nest);
        [boxed(b"ftyp", &[b"crx \0\0\0\x01crx isom"]), boxed(b"moov", &[&metadata, &track])].concat()
    };
    let small = boxed(b"PRVW", &[&[0; 16], &jpeg(&card(270, 180, 0))]);
    let small = boxed(b"uuid", &[b"\xea\xf4\x2b\x5e", &[0; 20], &small]);
    [movie(movie(0).len() + small.len() + 8), small, boxed(b"mdat", &[preview])].concat()
}

/// The stream with an EXIF segment after its start marker.
fn with_exif(preview: &[u8]) -> Vec<u8> {
    let exif = [&b"Exif\0\0"[..], &headed(TIFF, camera(vec![]))].concat();
    [&b"\xff\xd8\xff\xe1"[..], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &preview[2..]].concat()
}

fn raf(preview: &[u8]) -> Vec<u8> {
    let (preview, mut file) = (with_exif(preview), b"FUJIFILMCCD-RAW ".to_vec());
    let records = [0, 1, 0x111, 4, SENSOR.1 as u16, SENSOR.0 as u16].map(u16::to_be_bytes).concat();
    file.resize(84, 0);
    file.extend(
        [100, preview.len(), 100 + preview.len(), records.len()].map(|n| (n as u32).to_be_bytes()).concat(),
    );
    [file, preview, records].concat()
}

fn rw2(preview: &[u8]) -> Vec<u8> {
    let borders =
        [(4, 8), (5, 8), (6, SENSOR.1 + 8), (7, SENSOR.0 + 8)].map(|(tag, n)| (tag, Value::Number(n)));
    let rest = vec![(0x2E, Value::Bytes(with_exif(preview))), text(271, "Maker"), TURNED];
    headed(b"IIU\0\x08\0\0\0", [borders.to_vec(), rest].concat())
}

/// A file of each layout that is read, under a name with its extension. Each has a preview of 384x256.
pub fn all() -> Vec<(&'static str, Vec<u8>)> {
    let (image, orf) = (card(384, 256, 0), b"IIRO\x08\0\0\0");
    let (preview, barred) = (&jpeg(&image), &jpeg(&RgbImage::new(160, 120)));
    let settings = || vec![(0x2020, Value::Directories(vec![listed(0x101, 0x102, preview)]))];
    let nikon = headed(TIFF, vec![(0x11, Value::Directories(vec![listed(513, 514, preview)]))]);
    let rows =
        [size((384, 256)), vec![(259, Value::Number(1)), (277, Value::Number(3))], listed(273, 279, &image)];
    let in_first =
        [vec![REDUCED, (330, Value::Directories(vec![sensor()]))], listed(513, 514, preview), camera(vec![])];
    vec![
        ("a.arw", headed(TIFF, in_first.concat())),
        ("a.cr2", cr2(preview)),
        ("early.cr2", early_cr2(preview)),
        ("a.cr3", cr3(preview)),
        ("a.dng", dng([vec![(259, Value::Number(7))], listed(273, 279, preview)].concat())),
        ("plain-rows.dng", dng(rows.concat())),
        ("a.nef", with_previews(&[barred, preview])),
        ("early.nef", with_notes(TIFF, Value::Bytes([&b"Nikon\0\x02\x10\0\0"[..], &nikon].concat()))),
        ("a.nrw", with_previews(&[preview])),
        ("a.orf", with_notes(orf, Value::Bytes(headed(b"OLYMPUS\0II\x03\0", settings())))),
        ("early.orf", with_notes(orf, Value::Notes(b"OLYMP\0\x02\0", settings()))),
        ("late.orf", with_notes(orf, Value::Bytes(headed(b"OM SYSTEM\0\0\0II\x04\0", settings())))),
        ("a.pef", with_notes(TIFF, Value::Notes(b"AOC\0II", listed(4, 3, preview)))),
        ("late.pef", with_notes(TIFF, Value::Bytes(headed(b"PENTAX \0II", listed(4, 3, preview))))),
        ("a.raf", raf(preview)),
        ("a.rw2", rw2(preview)),
        ("a.srw", with_previews(&[preview, barred])),
    ]
}
