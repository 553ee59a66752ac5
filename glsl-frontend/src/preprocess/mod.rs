//! The preprocessor (GLSL 4.60 §3.3). It settles a shader's dialect and gives its tokens.

mod condition;
mod macros;
mod scan;

use condition::Evaluator;
use macros::Macros;
use scan::Scanner;
pub use scan::{Kind, Token};
use shader_ir::Stage;

use crate::bounds::{MAX_INCLUDED_BYTES, MAX_PREPROCESSOR_NESTING, MIN_INCLUDE_BYTES};
use crate::extension::{Extension, Extensions};
use crate::language::{Gate, Language, Version, only_with};
use crate::log::{Locate, Log, Position, Result, error, fail, require};
use crate::{Includer, Options};

pub const DESKTOP_VERSIONS: [u16; 13] = [110, 120, 130, 140, 150, 330, 400, 410, 420, 430, 440, 450, 460];
const INCLUDES: Gate = only_with(Extension::ARB_shading_language_include);
const ES_VERSIONS: [u16; 4] = [100, 300, 310, 320];

pub struct Preprocessed {
    pub language: Language,
    pub tokens: Vec<Token>,
    /// Whether `#pragma STDGL invariant(all)` was seen.
    pub all_invariant: bool,
}

struct Conditional {
    position: Position,
    is_active: bool,
    /// No later branch can be taken.
    is_settled: bool,
    has_else: bool,
}

struct Preprocessor<'a> {
    includer: &'a mut Includer<'a>,
    /// The named strings that are being read, the innermost last.
    open_strings: Vec<String>,
    included_bytes: usize,
    log: &'a mut Log,
    offered: Extensions,
    macros: Macros,
    conditionals: Vec<Conditional>,
    /// Text that waits for expansion until the macros change, so that a macro's arguments can span an `#if`.
    unexpanded: Vec<Token>,
    /// In the text that is expanded.
    open_braces: i32,
    output: Preprocessed,
}

pub fn preprocess<'a>(
    stage: Stage,
    source: &[u8],
    options: &Options,
    includer: &'a mut Includer<'a>,
    log: &'a mut Log,
) -> Result<Preprocessed> {
    let mut scanner = Scanner::new(source);
    let start = scanner.position;
    if matches!(
        source,
        [0xFF, 0xFE, ..]
            | [0xFE, 0xFF, ..]
            | [1..=255, 0, 1..=255, 0, ..]
            | [0, 1..=255, 0, 1..=255, ..]
            | [0, 0, 0xFE, ..]
    ) {
        return Err(error!("the source is in UTF-16 or UTF-32, and must be in UTF-8")).at(start);
    }
    let mut line = Vec::new();
    while line.is_empty() && !scanner.is_finished() {
        scanner.read_line(&mut line)?;
    }
    let language = match line.as_slice() {
        [hash, name, rest @ ..] if hash.is("#") && name.is("version") => {
            let language = choose_language(stage, Some(rest), options).at(hash.position)?;
            line.clear();
            language
        }
        _ => choose_language(stage, None, options).at(start)?,
    };
    let offered = options.extensions.of_version(language.version);
    let mut preprocessor = Preprocessor {
        includer,
        open_strings: Vec::new(),
        included_bytes: 0,
        log,
        offered,
        macros: predefined_macros(&language, offered),
        conditionals: Vec::new(),
        unexpanded: Vec::new(),
        open_braces: 0,
        output: Preprocessed { language, tokens: Vec::new(), all_invariant: false },
    };
    preprocessor.run(&mut scanner, line)?;
    if let Some(open) = preprocessor.conditionals.last() {
        return Err(error!("this #if has no #endif")).at(open.position);
    }
    preprocessor.expand_text()?;
    preprocessor.output.language.extensions = preprocessor.output.language.extensions.with_implied();
    Ok(preprocessor.output)
}

impl Options {
    /// What may follow `#version`, from the newest on. The empty string stands for a shader with no directive.
    pub fn versions(&self) -> Vec<String> {
        let profiles = |number: u16| match number {
            150.. => &[" core", " compatibility"][..=usize::from(self.compatibility)],
            _ => &[""],
        };
        let desktop = DESKTOP_VERSIONS.into_iter().rev().filter(|&number| number <= self.max_version);
        let desktop =
            desktop.flat_map(|number| profiles(number).iter().map(move |profile| format!("{number}{profile}")));
        let es = ES_VERSIONS.into_iter().rev().filter(|&number| number <= self.max_es_version);
        desktop
            .chain(es.map(|number| format!("{number}{}", if number > 100 { " es" } else { "" })))
            .chain([String::new()])
            .collect()
    }
}

/// `directive` is what follows `#version`, if the shader has one.
fn choose_language(stage: Stage, directive: Option<&[Token]>, options: &Options) -> Result<Language> {
    let (number, profile) = match directive {
        None => (if options.max_version == 0 { 100 } else { 110 }, None),
        Some([number, profile @ ..]) if profile.len() <= 1 => (
            number.text.parse().map_err(|_| error!("`{}` is not a version", number.text))?,
            profile.first().map(|token| token.text.as_str()),
        ),
        Some(_) => fail!("#version takes a number and an optional profile"),
    };
    match profile {
        None => {}
        Some("es") => require!(number != 100, "GLSL ES 1.00 is selected by `#version 100`, with no profile"),
        Some("core" | "compatibility") => require!(number >= 150, "versions before 150 have no profile"),
        Some(other) => fail!("`{other}` is not a profile"),
    }
    let version = Version { number, es: number == 100 || profile == Some("es") };
    let (known, newest): (&[u16], u16) =
        if version.es { (&ES_VERSIONS, options.max_es_version) } else { (&DESKTOP_VERSIONS, options.max_version) };
    if !known.contains(&number) || number > newest {
        let offered = [(options.max_version, false), (options.max_es_version, true)];
        let offered = offered.iter().filter(|row| row.0 != 0).map(|&(number, es)| Version { number, es }.to_string());
        fail!("{version} is not supported; this context goes up to {}", offered.collect::<Vec<_>>().join(" and "));
    }
    let asks_for_legacy = profile == Some("compatibility");
    require!(options.compatibility || !asks_for_legacy, "the compatibility profile needs a compatibility context");
    let legacy = if version.es {
        number == 100
    } else {
        number < 140 || asks_for_legacy || number == 140 && options.compatibility
    };
    // ARB_texture_rectangle is older than `#extension`, and shaders use it without asking.
    let mut extensions = Extensions::NONE;
    if !version.es && options.extensions.contains(Extension::ARB_texture_rectangle) {
        extensions = extensions.with(Extension::ARB_texture_rectangle);
    }
    Ok(Language {
        stage,
        version,
        legacy,
        extensions,
        is_lenient: false,
        workarounds: options.workarounds,
        is_checked: options.is_checked,
    })
}

fn predefined_macros(language: &Language, offered: Extensions) -> Macros {
    let Version { number, es } = language.version;
    let mut macros = Macros::new(es);
    macros.predefine("__VERSION__", number);
    let flags = [
        ("GL_ES", es),
        ("GL_FRAGMENT_PRECISION_HIGH", es || number >= 130),
        ("GL_core_profile", !es && number >= 150),
        ("GL_compatibility_profile", !es && number >= 150 && language.legacy),
    ];
    let flags = flags.into_iter().filter(|flag| flag.1).map(|flag| flag.0);
    for name in flags.chain(offered.iter().map(|(_, name)| name)) {
        macros.predefine(name, 1);
    }
    macros
}

impl Preprocessor<'_> {
    fn run(&mut self, scanner: &mut Scanner, mut line: Vec<Token>) -> Result {
        loop {
            match line.as_slice() {
                [hash] if hash.is("#") => {}
                [hash, name, rest @ ..] if hash.is("#") => self.directive(scanner, name, rest).at(hash.position)?,
                _ if self.is_active() => self.unexpanded.append(&mut line),
                _ => {}
            }
            if scanner.is_finished() {
                return Ok(());
            }
            line.clear();
            scanner.read_line(&mut line)?;
        }
    }

    fn include(&mut self, outer: &mut Scanner, rest: &[Token]) -> Result {
        self.output.language.need(INCLUDES, "#include")?;
        let [Token { kind: Kind::Path, text, .. }] = rest else {
            fail!("#include takes a path in quotes or angle brackets")
        };
        require!(
            self.open_strings.len() < MAX_PREPROCESSOR_NESTING,
            "includes are nested more than {MAX_PREPROCESSOR_NESTING} deep"
        );
        let beside = self.open_strings.last().filter(|_| text.starts_with('"')).map(String::as_str);
        let (name, source) = (self.includer)(&text[1..text.len() - 1], beside)
            .ok_or_else(|| error!("there is no named string {text}"))?;
        self.included_bytes += source.len().max(MIN_INCLUDE_BYTES);
        require!(self.included_bytes <= MAX_INCLUDED_BYTES, "the shader includes more than {MAX_INCLUDED_BYTES} bytes");
        let mut scanner = Scanner::new(&source);
        scanner.token_count = outer.token_count;
        self.open_strings.push(name);
        self.run(&mut scanner, Vec::new())?;
        self.open_strings.pop();
        outer.token_count = scanner.token_count;
        Ok(())
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|conditional| conditional.is_active)
    }

    fn expand_text(&mut self) -> Result {
        let (tokens, text) = (&mut self.output.tokens, std::mem::take(&mut self.unexpanded));
        let start = tokens.len();
        self.macros.expand(text, false, tokens)?;
        self.open_braces +=
            tokens[start..].iter().map(|token| i32::from(token.is("{")) - i32::from(token.is("}"))).sum::<i32>();
        Ok(())
    }

    fn directive(&mut self, scanner: &mut Scanner, name: &Token, rest: &[Token]) -> Result {
        match name.text.as_str() {
            kind @ ("if" | "ifdef" | "ifndef") => {
                let is_skipped = !self.is_active();
                let is_active = !is_skipped && self.test(kind, rest)?;
                let is_settled = is_active || is_skipped;
                self.conditionals.push(Conditional { position: name.position, is_active, is_settled, has_else: false });
            }
            kind @ ("elif" | "else") => {
                let open = self.conditionals.pop().ok_or_else(|| error!("#{kind} has no #if"))?;
                require!(!open.has_else, "#{kind} follows #else");
                let has_else = kind == "else";
                require!(!has_else || rest.is_empty() || !self.is_active(), "unexpected text after #else");
                let is_active = !open.is_settled && (has_else || self.test(kind, rest)?);
                let is_settled = open.is_settled || is_active;
                self.conditionals.push(Conditional { is_active, is_settled, has_else, ..open });
            }
            "endif" => {
                self.conditionals.pop().ok_or_else(|| error!("#endif has no #if"))?;
                require!(rest.is_empty() || !self.is_active(), "unexpected text after #endif");
            }
            _ if !self.is_active() => {}
            "define" => self.expand_text().and_then(|()| self.macros.define(rest))?,
            "undef" => self.expand_text().and_then(|()| self.macros.undefine(rest))?,
            "extension" => self.extension(name.position, rest)?,
            "include" => self.include(scanner, rest)?,
            "line" => self.line(scanner, rest)?,
            "pragma" => self.pragma(name.position, rest)?,
            "error" => {
                let spaced = rest.iter().flat_map(|token| [if token.follows_space { " " } else { "" }, &token.text]);
                fail!("#error{}", spaced.collect::<String>())
            }
            "version" => fail!("#version must come before everything but comments"),
            other => fail!("#{other} is not a directive"),
        }
        Ok(())
    }

    fn test(&mut self, kind: &str, rest: &[Token]) -> Result<bool> {
        if kind.ends_with("def") {
            let [Token { kind: Kind::Name, text, .. }] = rest else { fail!("#{kind} takes one name") };
            return Ok(self.macros.is_defined(text) == (kind == "ifdef"));
        }
        let [value] = self.evaluate(rest)?[..] else { fail!("#{kind} takes one expression") };
        Ok(value != 0)
    }

    /// The values of a row of expressions.
    fn evaluate(&mut self, tokens: &[Token]) -> Result<Vec<i64>> {
        let mut expanded = Vec::new();
        self.macros.expand(tokens.to_vec(), true, &mut expanded)?;
        let mut evaluator = Evaluator::new(&expanded, self.output.language.version.es);
        std::iter::from_fn(|| (!evaluator.rest.is_empty()).then(|| evaluator.expression())).collect()
    }

    fn line(&mut self, scanner: &mut Scanner, mut rest: &[Token]) -> Result {
        if let [numbers @ .., Token { kind: Kind::Path, .. }] = rest {
            self.output.language.need(INCLUDES, "a path in #line")?;
            rest = numbers;
        }
        let (line, source) = match self.evaluate(rest)?[..] {
            [line @ 0..=0x7FFF_FFFF] => (line as u32, scanner.position.source),
            [line @ 0..=0x7FFF_FFFF, source @ 0..=0x7FFF_FFFF] => (line as u32, source as u32),
            _ => fail!("#line takes a line number and an optional source string number"),
        };
        // Until GLSL 3.30 the number was that of the directive's own line.
        let Version { number, es } = self.output.language.version;
        scanner.position.line = line + u32::from(!es && number < 330);
        scanner.position.source = source;
        Ok(())
    }

    fn pragma(&mut self, position: Position, rest: &[Token]) -> Result {
        if let [name, open, ..] = rest
            && (name.is("debug") || name.is("optimize"))
            && open.is("(")
        {
            self.expand_text()?;
            require!(self.open_braces <= 0, "#pragma {} must stand outside functions", name.text);
        }
        if rest.iter().map(|token| token.text.as_str()).eq(["STDGL", "invariant", "(", "all", ")"]) {
            let Language { stage, version, .. } = self.output.language;
            let is_barred = stage == Stage::Fragment && version.es && version.number >= 300;
            require!(!is_barred, "a fragment shader cannot use `invariant(all)` in {version}");
            if version.number == 110 {
                self.log.warn(position, format_args!("`invariant(all)` has no effect in {version}"));
            } else {
                self.output.all_invariant = true;
            }
        }
        Ok(())
    }

    fn extension(&mut self, position: Position, rest: &[Token]) -> Result {
        let (name, behavior) = match rest {
            [name, colon, behavior] if name.kind == Kind::Name && colon.is(":") => (&name.text, behavior.text.as_str()),
            _ => fail!("#extension takes a name, a colon and a behavior"),
        };
        require!(matches!(behavior, "require" | "enable" | "warn" | "disable"), "`{behavior}` is not a behavior");
        let language = &mut self.output.language;
        let is_first = self.unexpanded.is_empty() && self.output.tokens.is_empty();
        if !is_first && !language.workarounds.takes_late_extensions {
            let reason = "#extension must come before the shader's code";
            require!(!language.version.es, "{reason}");
            self.log.warn(position, format_args!("{reason}"));
        }
        let enabled = &mut language.extensions;
        match (self.offered.iter().find(|row| row.1 == name), behavior) {
            (_, "warn") if name == "all" => *enabled = self.offered,
            (_, "disable") if name == "all" => *enabled = Extensions::NONE,
            _ if name == "all" => fail!("`all` takes only `warn` and `disable`"),
            // The set holds for the whole shader, so code that is already read keeps what it was given.
            (Some(_), "disable") if !is_first => {}
            (Some((extension, _)), "disable") => *enabled = enabled.without(extension),
            (Some((extension, _)), _) => *enabled = enabled.with(extension),
            (None, "require") => fail!("extension `{name}` is not supported"),
            (None, _) => self.log.warn(position, format_args!("extension `{name}` is not supported")),
        }
        language.legacy |= language.extensions.contains(Extension::ARB_compatibility);
        Ok(())
    }
}
