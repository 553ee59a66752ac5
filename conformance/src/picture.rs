//! Pictures: PNG files, hashes, and how far one is from another.

use std::fs::File;
use std::hash::{DefaultHasher, Hasher};
use std::io::{BufRead, BufReader, BufWriter};
use std::path::Path;

use anyhow::{Context, Result, ensure};

/// Drivers may round, filter and cover edges a little differently. These bound the mean difference of a channel, out
/// of 255, and the share of pixels in which a channel is far off.
const MEAN_LIMIT: f64 = 2.5;
const FAR: u8 = 40;
const FAR_SHARE_LIMIT: f64 = 0.01;

pub struct Picture {
    pub width: usize,
    /// RGB, top row first.
    pub pixels: Vec<[u8; 3]>,
}

impl Picture {
    /// From what `glReadPixels` gives.
    pub fn from_gl(width: usize, pixels: &[[u8; 4]]) -> Self {
        Self {
            width,
            pixels: pixels.rchunks(width).flatten().map(|&[red, green, blue, _]| [red, green, blue]).collect(),
        }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let file = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
        let mut reader = png::Decoder::new(BufReader::new(file)).read_info()?;
        let mut bytes = vec![0; reader.output_buffer_size().context("the picture is too large")?];
        let frame = reader.next_frame(&mut bytes)?;
        let channels = frame.color_type.samples();
        ensure!(channels >= 3 && frame.bit_depth == png::BitDepth::Eight, "{} is not 8-bit RGB", path.display());
        let pixels = bytes.chunks(channels).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
        Ok(Self { width: frame.width as usize, pixels })
    }

    /// Reads the next binary PNM picture of a stream.
    pub fn read_pnm(stream: &mut impl BufRead) -> Result<Self> {
        let mut header = stream.lines().map_while(Result::ok).filter(|line| !line.starts_with('#'));
        ensure!(header.any(|line| line == "P6"), "there is no picture");
        let (size, _maximum) = (header.next().unwrap_or_default(), header.next());
        let (width, height) = size.split_once(' ').context("a picture has no size")?;
        let [width, height]: [usize; 2] = [width.parse()?, height.parse()?];
        let mut pixels = vec![[0; 3]; width * height];
        stream.read_exact(pixels.as_flattened_mut())?;
        Ok(Self { width, pixels })
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let file = File::create(path).with_context(|| format!("cannot create {}", path.display()))?;
        let mut encoder =
            png::Encoder::new(BufWriter::new(file), self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }

    pub fn hash(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        hasher.write(self.pixels.as_flattened());
        hasher.finish()
    }

    pub fn is_blank(&self) -> bool {
        self.pixels.iter().all(|pixel| *pixel == self.pixels[0])
    }

    /// Whether a picture of one colour would pass for it.
    pub fn is_nearly_blank(&self) -> bool {
        Self { width: self.width, pixels: vec![self.pixels[0]; self.pixels.len()] }.check_against(self).is_ok()
    }

    /// Fails unless this shows what `reference` shows.
    pub fn check_against(&self, reference: &Self) -> Result<()> {
        ensure!((self.width, self.pixels.len()) == (reference.width, reference.pixels.len()), "the sizes differ");
        let (mut sum, mut far) = (0.0, 0.0);
        for (ours, theirs) in self.pixels.iter().zip(&reference.pixels) {
            let gaps = [0, 1, 2].map(|channel| ours[channel].abs_diff(theirs[channel]));
            sum += gaps.map(f64::from).iter().sum::<f64>() / 3.0;
            far += f64::from(gaps.iter().any(|&gap| gap > FAR));
        }
        let [mean, far_share] = [sum, far].map(|total| total / self.pixels.len() as f64);
        ensure!(
            mean <= MEAN_LIMIT && far_share <= FAR_SHARE_LIMIT,
            "the pictures differ by {mean:.2} of 255 on average, and {:.2}% of pixels by more than {FAR}",
            far_share * 100.0
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_passes_but_a_tint_or_a_hole_does_not() {
        let picture =
            |shade: fn(usize) -> u8| Picture { width: 10, pixels: (0..1000).map(|at| [shade(at); 3]).collect() };
        let reference = picture(|_| 100);
        assert!(picture(|_| 101).check_against(&reference).is_ok());
        assert!(picture(|_| 104).check_against(&reference).is_err());
        assert!(picture(|at| if at < 15 { 0 } else { 100 }).check_against(&reference).is_err());
    }
}
