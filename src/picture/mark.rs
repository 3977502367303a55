//! The comment by which earthtone knows the files that it wrote: the only ones that it may replace.

/// How the comment starts.
pub const TEXT: &str = "Drawn by earthtone";

/// The comment lies within this many bytes of a file's start.
pub const REACH: usize = 80;

/// What follows [`TEXT`] in a crop.
const CROP: &str = ": crop";

/// Where a PNG's header chunk ends.
const PNG_HEADER_END: usize = 33;

/// Marks a PNG or JPEG file as a sheet or a boxed picture, which walks pass over. Other formats stay as they are.
pub fn as_drawing(file: Vec<u8>) -> Vec<u8> {
    with_comment(file, TEXT, 0x21fa_3892)
}

/// Marks it as a part cut from a picture, which is a picture like any other.
pub fn as_crop(file: Vec<u8>) -> Vec<u8> {
    with_comment(file, &format!("{TEXT}{CROP}"), 0x08cf_d6f0)
}

/// Whether a file that starts with these bytes has either mark.
pub fn is_marked(head: &[u8]) -> bool {
    after_text(head).is_some()
}

/// Whether it has the mark of a drawing.
pub fn is_drawing(head: &[u8]) -> bool {
    after_text(head).is_some_and(|rest| !rest.starts_with(CROP.as_bytes()))
}

fn after_text(head: &[u8]) -> Option<&[u8]> {
    memchr::memmem::find(&head[..head.len().min(REACH)], TEXT.as_bytes()).map(|at| &head[at + TEXT.len()..])
}

/// `png_crc` is the CRC-32 of the PNG chunk that holds the comment.
fn with_comment(mut file: Vec<u8>, comment: &str, png_crc: u32) -> Vec<u8> {
    let (at, inserted) = match file[..] {
        [0x89, b'P', b'N', b'G', ..] => {
            let text = [b"Comment\0", comment.as_bytes()].concat();
            let length = (text.len() as u32).to_be_bytes();
            (PNG_HEADER_END, [&length[..], b"tEXt", &text, &png_crc.to_be_bytes()].concat())
        }
        // The JFIF segment has to stay first.
        [0xff, 0xd8, 0xff, _, high, low, ..] => {
            let length = (comment.len() as u16 + 2).to_be_bytes();
            (
                4 + usize::from(u16::from_be_bytes([high, low])),
                [&[0xff, 0xfe], &length, comment.as_bytes()].concat(),
            )
        }
        _ => return file,
    };
    if at <= file.len() {
        file.splice(at..at, inserted);
    }
    file
}
