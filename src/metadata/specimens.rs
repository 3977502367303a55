//! Writes metadata as cameras and programs do, into files that have no pixels.

use std::io::Write;

/// A tag, its type, and its values' bytes, big-endian.
pub(super) type Entry = (u16, u16, Vec<u8>);

pub(super) fn ascii(tag: u16, text: impl AsRef<[u8]>) -> Entry {
    (tag, 2, [text.as_ref(), b"\0"].concat())
}

pub(super) fn rationals(tag: u16, values: &[[u32; 2]]) -> Entry {
    (tag, 5, values.as_flattened().iter().flat_map(|term| term.to_be_bytes()).collect())
}

pub(super) fn windows(tag: u16, text: &str) -> Entry {
    (tag, 1, text.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect())
}

/// The four tags of a position, in units of 1e-7 degrees.
pub(super) fn fix(north: i32, east: i32) -> Vec<Entry> {
    let parts = |units: i32| {
        let (degrees, rest) = (units.unsigned_abs() / 10_000_000, units.unsigned_abs() % 10_000_000 * 60);
        [[degrees, 1], [rest / 10_000_000, 1], [rest % 10_000_000 * 60, 10_000_000]]
    };
    let (latitude, longitude) = (if north < 0 { "S" } else { "N" }, if east < 0 { "W" } else { "E" });
    vec![ascii(1, latitude), rationals(2, &parts(north)), ascii(3, longitude), rationals(4, &parts(east))]
}

/// A TIFF structure with these directories.
pub(super) fn exif(first: &[Entry], details: &[Entry], gps: &[Entry]) -> Vec<u8> {
    let (mut block, mut first) = (b"MM\0*\0\0\0\0".to_vec(), first.to_vec());
    for (pointer, entries) in [(0x8769, details), (0x8825, gps)] {
        if !entries.is_empty() {
            first.push((pointer, 4, append_directory(entries, &mut block).to_vec()));
        }
    }
    let start = append_directory(&first, &mut block);
    block[4..8].copy_from_slice(&start);
    block
}

fn append_directory(entries: &[Entry], block: &mut Vec<u8>) -> [u8; 4] {
    let mut directory = (entries.len() as u16).to_be_bytes().to_vec();
    for (tag, kind, bytes) in entries {
        let size = [1, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8][usize::from(*kind)];
        let mut field = length(block.len());
        if bytes.len() <= 4 {
            field = std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0));
        } else {
            block.extend(bytes);
        }
        directory.extend(
            [&tag.to_be_bytes()[..], &kind.to_be_bytes(), &length(bytes.len() / size), &field].concat(),
        );
    }
    let start = length(block.len());
    block.extend(directory.into_iter().chain([0; 4]));
    start
}

fn length(bytes: usize) -> [u8; 4] {
    (bytes as u32).to_be_bytes()
}

pub(super) fn xmp(attributes: &str, elements: &str) -> String {
    format!(
        r#"<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
 <rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:xmp="http://ns.adobe.com/xap/1.0/"
  xmlns:exif="http://ns.adobe.com/exif/1.0/" xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/"
  xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:aux="http://ns.adobe.com/exif/1.0/aux/"
  xmlns:lr="http://ns.adobe.com/lightroom/1.0/" xmlns:digiKam="http://www.digikam.org/ns/1.0/"
  xmlns:MicrosoftPhoto="http://ns.microsoft.com/photo/1.0" {attributes}>
  {elements}
 </rdf:Description>
</rdf:RDF></x:xmpmeta><?xpacket end="w"?>"#
    )
}

pub(super) fn bag(property: &str, items: &[impl AsRef<str>]) -> String {
    let items: String = items.iter().map(|item| format!("\n   <rdf:li>{}</rdf:li>", item.as_ref())).collect();
    format!("<{property}><rdf:Bag>{items}</rdf:Bag></{property}>")
}

/// The data sets of IPTC's second record.
pub(super) fn iptc(sets: &[(u8, impl AsRef<[u8]>)]) -> Vec<u8> {
    let set = |number, value: &[u8]| [&[0x1C, 2, number], &length(value.len())[2..], value].concat();
    sets.iter().flat_map(|(number, value)| set(*number, value.as_ref())).collect()
}

pub(super) fn photoshop(record: &[u8]) -> Vec<u8> {
    let other = b"8BIM\x03\xed\x02ab\0\0\0\0\x01x\0";
    [&other[..], b"8BIM\x04\x04\0\0", &length(record.len()), record].concat()
}

pub(super) fn takeout(seconds: i64, latitude: f64, longitude: f64) -> String {
    format!(
        r#"{{
  "title": "a.jpg",
  "description": "Café ☕",
  "creationTime": {{ "timestamp": "1700000000" }},
  "photoTakenTime": {{ "timestamp": "{seconds}" }},
  "geoData": {{ "latitude": {latitude}, "longitude": {longitude} }},
  "url": "x"
}}"#
    )
}

pub(super) fn deflated(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(super) fn jpeg(segments: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let segment =
        |(code, body): &(u8, Vec<u8>)| [&[0xFF, *code], &length(body.len() + 2)[2..], body].concat();
    [0xFF, 0xD8].into_iter().chain(segments.iter().flat_map(segment)).chain([0xFF, 0xD9]).collect()
}

pub(super) fn png(chunks: &[(&[u8; 4], Vec<u8>)]) -> Vec<u8> {
    let chunks =
        chunks.iter().flat_map(|(kind, body)| [&length(body.len())[..], *kind, body, &[0; 4]].concat());
    b"\x89PNG\r\n\x1a\n".iter().copied().chain(chunks).collect()
}

fn boxed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&length(body.len() + 8)[..], kind, &body].concat()
}

/// The blocks of one file, of which any may be empty.
#[derive(Default)]
pub(super) struct Tagged {
    pub exif: Vec<u8>,
    pub xmp: String,
    pub iptc: Vec<u8>,
}

impl Tagged {
    pub fn jpeg(&self) -> Vec<u8> {
        let resources = photoshop(&self.iptc);
        let (first, second) = resources.split_at(resources.len() / 2);
        jpeg(&[
            (0xE1, [b"Exif\0\0", &self.exif[..]].concat()),
            (0xE1, [b"http://ns.adobe.com/xap/1.0/\0", self.xmp.as_bytes()].concat()),
            (0xED, [b"Photoshop 3.0\0", first].concat()),
            (0xED, [b"Photoshop 3.0\0", second].concat()),
        ])
    }

    /// With the XMP in an extended packet, whose pieces come backwards and among another's.
    pub fn extended_jpeg(&self) -> Vec<u8> {
        let (id, stale) = ("A1".repeat(16), "B2".repeat(16));
        let piece = |id: &str, offset, bytes: &[u8]| {
            let prefix = b"http://ns.adobe.com/xmp/extension/\0";
            (0xE1, [prefix, id.as_bytes(), &length(self.xmp.len()), &length(offset), bytes].concat())
        };
        let pieces =
            self.xmp.as_bytes().chunks(300).enumerate().rev().map(|(at, bytes)| piece(&id, 300 * at, bytes));
        let pieces = jpeg(&[piece(&stale, 0, b"<stale>")].into_iter().chain(pieces).collect::<Vec<_>>());
        let main =
            xmp(&format!(r#"xmlns:note="http://ns.adobe.com/xmp/note/" note:HasExtendedXMP="{id}""#), "");
        let rest = Self { exif: self.exif.clone(), xmp: main, iptc: self.iptc.clone() }.jpeg();
        [&pieces[..pieces.len() - 2], &rest[2..]].concat()
    }

    pub fn png(&self) -> Vec<u8> {
        let packet = [b"XML:com.adobe.xmp\0\x01\0en\0\0", &deflated(self.xmp.as_bytes())[..]].concat();
        png(&[(b"eXIf", self.exif.clone()), (b"iTXt", packet), (b"zTXt", raw_profile("iptc", &self.iptc))])
    }

    pub fn png_with_raw_profiles(&self) -> Vec<u8> {
        let profiles = [
            raw_profile("APP1", &[b"Exif\0\0", &self.exif[..]].concat()),
            raw_profile("xmp", self.xmp.as_bytes()),
            raw_profile("8bim", &photoshop(&self.iptc)),
        ];
        png(&profiles.map(|profile| (b"zTXt", profile)))
    }

    pub fn webp(&self) -> Vec<u8> {
        let chunk = |kind: &[u8], body: &[u8]| {
            [kind, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
        };
        [&b"RIFF\0\0\0\0WEBP"[..], &chunk(b"EXIF", &self.exif), &chunk(b"XMP ", self.xmp.as_bytes())].concat()
    }

    pub fn gif(&self) -> Vec<u8> {
        let ramp: Vec<u8> = [1].into_iter().chain((0..=255).rev()).collect();
        [b"GIF89a\x01\0\x01\0\0\0\0!\xff\x0bXMP DataXMP", self.xmp.as_bytes(), &ramp, b"\0;"].concat()
    }

    /// The XMP is compressed, as one stored block of Brotli.
    #[cfg(feature = "jxl")]
    pub fn jxl(&self) -> Vec<u8> {
        let header = ((self.xmp.len() as u32 - 1) << 4 | 1 << 20).to_le_bytes();
        let packet = boxed(b"brob", &[b"xml ", &header[..3], self.xmp.as_bytes(), &[3]]);
        [boxed(b"JXL ", &[b"\r\n\x87\n"]), boxed(b"Exif", &[&[0; 4], &self.exif]), packet].concat()
    }

    #[cfg(any(feature = "heic", feature = "avif"))]
    pub fn heif(&self) -> Vec<u8> {
        let data = [&[0; 4], &self.exif[..], self.xmp.as_bytes()].concat();
        let item = |id, kind: &[u8]| boxed(b"infe", &[&[2, 0, 0, 0, 0, id, 0, 0], kind]);
        let place =
            |id, start, size| [&[0, id, 0, 1, 0, 0, 0, 1][..], &length(start), &length(size)].concat();
        let places =
            [place(2, 0, 4 + self.exif.len()), place(3, 4 + self.exif.len(), self.xmp.len())].concat();
        let parts = [
            boxed(b"pitm", &[&[0, 0, 0, 0, 0, 1]]),
            boxed(b"iinf", &[&[0, 0, 0, 0, 0, 3], &item(1, b"hvc1"), &item(2, b"Exif"), &item(3, b"mime")]),
            boxed(b"iloc", &[&[1, 0, 0, 0, 0x44, 0, 0, 2], &places]),
            boxed(b"iprp", &[&boxed(b"ipco", &[])]),
            boxed(b"idat", &[&data]),
        ];
        let brand = if cfg!(feature = "heic") { b"heic" } else { b"avif" };
        [boxed(b"ftyp", &[brand, &[0; 4], brand]), boxed(b"meta", &[&[0; 4], &parts.concat()])].concat()
    }
}

fn raw_profile(name: &str, bytes: &[u8]) -> Vec<u8> {
    let line = |line: &[u8]| line.iter().map(|byte| format!("{byte:02x}")).collect::<String>() + "\n";
    let text = format!("\n{name}\n{:8}\n{}", bytes.len(), bytes.chunks(36).map(line).collect::<String>());
    [format!("Raw profile type {name}\0\0").into_bytes(), deflated(text.as_bytes())].concat()
}

/// Each of EXIF's directories is a TIFF structure of its own.
pub(super) fn cr3(first: &[Entry], details: &[Entry], gps: &[Entry], xmp: &str) -> Vec<u8> {
    let block = |kind, entries| boxed(kind, &[&exif(entries, &[], &[])]);
    let blocks = [block(b"CMT1", first), block(b"CMT2", details), block(b"CMT4", gps)].concat();
    let movie = boxed(b"moov", &[&boxed(b"uuid", &[b"\x85\xc0\xb6\x87", &[0; 12], &blocks])]);
    [boxed(b"ftyp", &[b"crx "]), movie, boxed(b"uuid", &[b"\xbe\x7a\xcf\xcb", &[0; 12], xmp.as_bytes()])]
        .concat()
}
