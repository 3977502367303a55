//! Writes pixels as image files.

use std::io::Cursor;
use std::path::Path;

use image::{ImageFormat, RgbaImage, imageops};
use mozjpeg::{ColorSpace, Compress};

use earthtone::{Error, Picture, Result};

/// The quality of JPEG files that are saved for the user: size against visible loss.
const SAVED_QUALITY: u8 = 90;
/// The longest side that JPEG decoders accept.
const JPEG_MAX_SIDE: u32 = 65_500;
const WEBP_MAX_SIDE: u32 = 16_383;
/// TIFF and BMP count a file's bytes in 32 bits, and need a few for themselves.
const MOST_PLAIN_BYTES: usize = u32::MAX as usize - (1 << 20);

/// A copy of a picture's pixels, to draw on or to encode.
pub(crate) fn pixels_of(picture: &Picture) -> RgbaImage {
    let (width, height) = picture.reduced_size();
    RgbaImage::from_raw(width, height, picture.rgba().to_vec()).expect("a picture has all of its pixels")
}

/// A PNG file of an image that has at least one pixel.
pub(crate) fn encode_png(image: &RgbaImage) -> Vec<u8> {
    encode(image, ImageFormat::Png).expect("PNG holds any image that is not empty")
}

/// A JPEG file of an image that has at least one pixel, on white. What lies beyond 65,500 pixels is cut off.
pub(crate) fn encode_jpeg(image: &RgbaImage, quality: u8) -> Vec<u8> {
    let mut flat = imageops::crop_imm(image, 0, 0, JPEG_MAX_SIDE, JPEG_MAX_SIDE).to_image();
    for [red, green, blue, alpha] in flat.as_chunks_mut().0 {
        for value in [red, green, blue] {
            *value = 255 - ((u32::from(255 - *value) * u32::from(*alpha) + 127) / 255) as u8;
        }
    }
    compress(&flat, flat.dimensions(), quality, 1)
}

/// A JPEG file of an opaque picture with no side above 65,500. Its colour has half the resolution, as a camera's has,
/// which leaves half as many blocks to code as [`encode_jpeg`] has.
#[cfg(feature = "web")]
pub(crate) fn quick_jpeg(picture: &Picture, quality: u8) -> Vec<u8> {
    compress(picture.rgba(), picture.reduced_size(), quality, 2)
}

/// A sample of colour stands for `color_side` pixels each way. Alpha is ignored.
fn compress(rgba: &[u8], (width, height): (u32, u32), quality: u8, color_side: u8) -> Vec<u8> {
    let mut settings = Compress::new(ColorSpace::JCS_EXT_RGBA);
    settings.set_fastest_defaults();
    settings.set_size(width as usize, height as usize);
    settings.set_quality(quality.into());
    settings.set_chroma_sampling_pixel_sizes((color_side, color_side), (color_side, color_side));
    let encode = || {
        let mut encoder = settings.start_compress(Vec::new())?;
        encoder.write_scanlines(rgba)?;
        encoder.finish()
    };
    encode().expect("writing to memory does not fail")
}

/// The image in the format that the extension of `path` names. Nothing is written.
pub(crate) fn encode_for(path: impl AsRef<Path>, image: &RgbaImage) -> Result<Vec<u8>> {
    use ImageFormat::{Bmp, Jpeg, Png, Tiff, WebP};
    let path = path.as_ref();
    let invalid = |why: &str| Error::Invalid(format!("{}: {why}", path.display()));
    let (width, height) = image.dimensions();
    let too_large =
        |format: &str| Err(invalid(&format!("{format} cannot hold a {width}x{height} image; use .png")));
    match ImageFormat::from_path(path) {
        Ok(Jpeg) if width.min(height) == 0 || width.max(height) > JPEG_MAX_SIDE => too_large("JPEG"),
        Ok(WebP) if width.max(height) > WEBP_MAX_SIDE => too_large("WebP"),
        Ok(Tiff) if image.len() > MOST_PLAIN_BYTES => too_large("TIFF"),
        Ok(Bmp) if image.len() > MOST_PLAIN_BYTES => too_large("BMP"),
        Ok(Jpeg) => Ok(encode_jpeg(image, SAVED_QUALITY)),
        Ok(format @ (Png | WebP | Tiff | Bmp)) => encode(image, format).map_err(|e| invalid(&e.to_string())),
        _ => Err(invalid("cannot write this format; end the name in .png, .jpg, .webp, .tif or .bmp")),
    }
}

fn encode(image: &RgbaImage, format: ImageFormat) -> image::ImageResult<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, format)?;
    Ok(file.into_inner())
}

#[cfg(test)]
mod tests {
    use earthtone::{Facts, Format, Limits, mark};

    use super::*;

    #[test]
    fn files_are_encoded_as_their_extension_says() {
        use Format::{Bmp, Jpeg, Png, Tiff, WebP};
        let flag = RgbaImage::from_fn(32, 16, |x, _| if x < 16 { [255, 0, 0, 255] } else { [0; 4] }.into());
        for (name, format) in
            [("a.png", Png), ("a.JPG", Jpeg), ("a.webp", WebP), ("a.tif", Tiff), ("a.bmp", Bmp)]
        {
            let file = encode_for(name, &flag).unwrap();
            assert_eq!(Facts::of(&file).unwrap().format, format);
            let pixels = pixels_of(&Picture::from_bytes(&file, &Limits::default()).unwrap());
            assert!(pixels[(0, 0)].0.iter().zip([255, 0, 0, 255]).all(|(a, b)| a.abs_diff(b) <= 2), "{name}");
            assert_eq!(pixels[(31, 15)].0, if format == Jpeg { [255; 4] } else { [0; 4] }, "{name}");
        }
        assert!(encode_for("a.heic", &flag).unwrap_err().to_string().contains(".png"));
        let wide = encode_for("a.webp", &RgbaImage::new(16_384, 1)).unwrap_err().to_string();
        assert_eq!(wide, "a.webp: WebP cannot hold a 16384x1 image; use .png");
    }

    #[test]
    fn a_marked_file_is_known_and_shows_the_same() {
        let image = RgbaImage::from_pixel(5, 3, [9, 99, 199, 255].into());
        for (mark, comment) in [
            (mark::as_drawing as fn(_) -> _, "Drawn by earthtone"),
            (mark::as_crop, "Drawn by earthtone: crop"),
        ] {
            for plain in [encode_png(&image), encode_jpeg(&image, 90)] {
                let marked = mark(plain.clone());
                assert!(mark::is_marked(&marked[..mark::REACH]) && !mark::is_marked(&plain));
                assert_eq!(mark::is_drawing(&marked[..mark::REACH]), comment == mark::TEXT);
                assert_eq!(
                    image::load_from_memory(&marked).unwrap(),
                    image::load_from_memory(&plain).unwrap()
                );
            }
            // This decoder drops a text chunk whose checksum is wrong.
            let png = png::Decoder::new(Cursor::new(mark(encode_png(&image)))).read_info().unwrap();
            assert_eq!(png.info().uncompressed_latin1_text[0].text, comment);
        }
    }
}
