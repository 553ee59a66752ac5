//! Program binaries (GL 4.6 §7.5). One holds what went into the link and no compiled code, so that every later
//! release can load it. docs/shaders.md gives the format.

use glsl_frontend::LinkOptions;
use shader_ir::Stage;
use spirv_frontend::Specialization;

use super::ShaderSource;
use super::executable::Linkage;

const MAGIC: &[u8; 8] = b"FerroGL\0";
const VERSION: u32 = 1;

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn words<const N: usize>(&mut self, words: [u32; N]) {
        self.0.extend(words.into_iter().flat_map(u32::to_le_bytes));
    }

    pub fn bytes(&mut self, bytes: impl AsRef<[u8]>) {
        self.words([bytes.as_ref().len() as u32]);
        self.0.extend_from_slice(bytes.as_ref());
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) {
        let items = items.into_iter();
        self.words([items.len() as u32]);
        items.for_each(|item| write(self, item));
    }
}

/// A map's entries by name, so that equal programs give equal bytes.
fn sorted<'a, T: Ord + 'a>(entries: impl IntoIterator<Item = (&'a String, &'a T)>) -> Vec<(&'a String, &'a T)> {
    let mut entries: Vec<_> = entries.into_iter().collect();
    entries.sort_unstable();
    entries
}

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u32::from_le_bytes(*word))
    }

    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let len = self.word()? as usize;
        self.0.split_off(..len)
    }

    fn text(&mut self) -> Option<String> {
        String::from_utf8(self.bytes()?.to_vec()).ok()
    }

    fn list<T, List: FromIterator<T>>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<List> {
        (0..self.word()?).map(|_| read(self)).collect()
    }

    fn source(&mut self) -> Option<ShaderSource> {
        let (stage, language, code) = (*Stage::ALL.get(self.word()? as usize)?, self.word()?, self.bytes()?.into());
        let specialization = match language {
            0 => None,
            1 => Some(Specialization {
                entry_point: self.text()?,
                constants: self.list(|from| from.word().zip(from.word()))?,
            }),
            _ => return None,
        };
        let includes = self.list(|from| Some((from.text()?, from.bytes()?.into())))?;
        Some(ShaderSource { stage, code, specialization, includes })
    }

    pub fn linkage(&mut self) -> Option<Linkage> {
        let flags = self.word().filter(|&flags| flags < 4)?;
        let options = LinkOptions {
            separable: flags & 1 != 0,
            separate_captures: flags & 2 != 0,
            attribute_locations: self.list(|from| from.text().zip(from.word()))?,
            output_locations: self.list(|from| Some((from.text()?, (from.word()?, from.word()?))))?,
            captures: self.list(Self::text)?,
        };
        Some(Linkage { sources: self.list(Self::source)?, options }).filter(|_| self.0.is_empty())
    }
}

impl Linkage {
    pub fn to_binary(&self) -> Vec<u8> {
        let (mut out, options) = (Writer(MAGIC.to_vec()), &self.options);
        out.words([VERSION, u32::from(options.separable) | u32::from(options.separate_captures) << 1]);
        out.list(sorted(&options.attribute_locations), |out, (name, &location)| {
            out.bytes(name);
            out.words([location]);
        });
        out.list(sorted(&options.output_locations), |out, (name, &(location, index))| {
            out.bytes(name);
            out.words([location, index]);
        });
        out.list(&options.captures, Writer::bytes);
        out.list(&self.sources, |out, source| {
            out.words([source.stage as u32, source.specialization.is_some().into()]);
            out.bytes(&source.code);
            if let Some(Specialization { entry_point, constants }) = &source.specialization {
                out.bytes(entry_point);
                out.list(constants, |out, &(id, value)| out.words([id, value]));
            }
            out.list(&source.includes, |out, (path, text)| {
                out.bytes(path);
                out.bytes(text);
            });
        });
        out.words([crc32fast::hash(&out.0)]);
        out.0
    }

    pub fn from_binary(binary: &[u8]) -> Result<Self, String> {
        let parts =
            binary.split_last_chunk().and_then(|(summed, sum)| Some((summed, sum, summed.strip_prefix(MAGIC)?)));
        let (summed, checksum, body) = parts.ok_or("this is not a FerroGL program binary")?;
        if crc32fast::hash(summed) != u32::from_le_bytes(*checksum) {
            return Err("the program binary is damaged or cut short: its checksum is wrong".into());
        }
        let mut reader = Reader(body);
        match reader.word() {
            Some(newer) if newer > VERSION => {
                Err(format!("the program binary has version {newer}, and this release reads up to version {VERSION}"))
            }
            version => version
                .filter(|&version| version > 0)
                .and_then(|_| reader.linkage())
                .ok_or("the program binary is malformed".into()),
        }
    }
}
