//! The buffers that a server's own GLX extension gives each visual.

use std::collections::HashMap;
use std::io::IoSlice;

use x11rb::connection::RequestConnection;
use x11rb::protocol::xproto::GetGeometryReply;

use super::Server;
use crate::platform::config::Config;

const GET_VISUAL_CONFIGS: u8 = 14;
const HEADER_WORDS: usize = 8;
/// A visual's properties start with this many in a fixed order, and go on in pairs of a name and a value.
const ORDERED_WORDS: usize = 18;
const SAMPLES: i32 = 100_001;
const SRGB_CAPABLE: i32 = 0x20b2;

impl Server {
    /// By the visual's ID. Nothing if the server has no GLX.
    pub fn glx_visuals(&self, screen: usize) -> Option<HashMap<u32, Config>> {
        let [opcode, ..] = self.extension("GLX")?;
        let request = super::encode_request(opcode, GET_VISUAL_CONFIGS, &[screen as u32]);
        let reply = self.with(|connection| {
            // The reply is taken as bytes, so its type does not matter.
            let cookie = connection.send_request_with_reply::<GetGeometryReply>(&[IoSlice::new(&request)], Vec::new());
            cookie.ok()?.raw_reply().ok()
        })?;
        let words: Vec<i32> = reply.chunks_exact(4).map(bytemuck::pod_read_unaligned).collect();
        let (header, visuals) = words.split_at_checked(HEADER_WORDS)?;
        let words_each = usize::try_from(header[3]).ok().filter(|&len| len >= ORDERED_WORDS)?;
        Some(visuals.chunks_exact(words_each).map(|words| (words[0] as u32, parse_buffers(words))).collect())
    }
}

fn parse_buffers(words: &[i32]) -> Config {
    let named =
        |name: i32| words[ORDERED_WORDS..].chunks_exact(2).find(|pair| pair[0] == name).map_or(0, |pair| pair[1]);
    Config {
        alpha_bits: words[6],
        accumulation_bits: words[7],
        double_buffered: words[11] != 0,
        depth_bits: words[14],
        stencil_bits: words[15],
        samples: named(SAMPLES),
        srgb: named(SRGB_CAPABLE) != 0,
        ..Config::default()
    }
}
