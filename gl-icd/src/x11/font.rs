//! Turns the characters of an X font into bitmaps.

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    Char2b, Charinfo, ConnectionExt, CreateGCAux, GcontextWrapper, ImageFormat, ImageOrder, PixmapWrapper,
    QueryFontReply, Rectangle,
};
use x11rb::xcb_ffi::XCBConnection;

use super::Server;

#[derive(Default)]
pub struct Glyph {
    pub size: [i32; 2],
    pub origin: [f32; 2],
    pub advance: f32,
    /// Rows from the bottom, most significant bit first, each padded to a whole byte.
    pub bits: Vec<u8>,
}

/// A character that the font lacks gives an empty glyph. Nothing if there is no such font.
pub fn glyphs(server: &Server, font: u32, characters: std::ops::Range<i32>) -> Option<Vec<Glyph>> {
    server.with(|connection| {
        let metrics = connection.query_font(font).ok()?.reply().ok()?;
        let glyph = |code: i32| draw(connection, font, code as u16, measure(&metrics, u16::try_from(code).ok()?)?);
        Some(characters.map(|code| glyph(code).unwrap_or_default()).collect())
    })
}

fn measure(font: &QueryFontReply, code: u16) -> Option<Charinfo> {
    let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
    let (row, column) = if font.max_byte1 == 0 { (0, code) } else { ((code >> 8) as u8, code & 0xff) };
    if !columns.contains(&column) || !(font.min_byte1..=font.max_byte1).contains(&row) {
        return None;
    }
    let index = usize::from(row - font.min_byte1) * columns.len() + usize::from(column - columns.start());
    Some(font.char_infos.get(index).copied().unwrap_or(font.max_bounds))
}

fn draw(connection: &XCBConnection, font: u32, code: u16, metrics: Charinfo) -> Option<Glyph> {
    let left = metrics.left_side_bearing;
    let [width, height] =
        [metrics.right_side_bearing - left, metrics.ascent + metrics.descent].map(|side| side.max(0) as u16);
    let mut glyph = Glyph { advance: metrics.character_width.into(), ..Glyph::default() };
    if width == 0 || height == 0 {
        return Some(glyph);
    }

    let setup = connection.setup();
    let pixmap = PixmapWrapper::create_pixmap(connection, 1, setup.roots.first()?.root, width, height).ok()?;
    let pen = |style: CreateGCAux| GcontextWrapper::create_gc(connection, pixmap.pixmap(), &style).ok();
    let (eraser, ink) =
        (pen(CreateGCAux::new().foreground(0))?, pen(CreateGCAux::new().foreground(1).background(0).font(font))?);
    let whole = Rectangle { x: 0, y: 0, width, height };
    connection.poly_fill_rectangle(pixmap.pixmap(), eraser.gcontext(), &[whole]).ok()?.ignore_error();
    let character = Char2b { byte1: (code >> 8) as u8, byte2: code as u8 };
    connection.image_text16(pixmap.pixmap(), ink.gcontext(), -left, metrics.ascent, &[character]).ok()?.ignore_error();
    let image =
        connection.get_image(ImageFormat::XY_PIXMAP, pixmap.pixmap(), 0, 0, width, height, 1).ok()?.reply().ok()?;

    let is_reversed = setup.bitmap_format_bit_order == ImageOrder::LSB_FIRST;
    let rows = image.data.chunks(image.data.len() / usize::from(height)).rev();
    let bytes = rows.flat_map(|row| &row[..usize::from(width).div_ceil(8)]);
    glyph.bits = bytes.map(|&byte| if is_reversed { byte.reverse_bits() } else { byte }).collect();
    glyph.size = [width.into(), height.into()];
    glyph.origin = [(-left).into(), metrics.descent.into()];
    Some(glyph)
}
