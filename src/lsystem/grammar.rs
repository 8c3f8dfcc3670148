//! The parsed form of a grammar, which the parser of every notation produces.

use super::expression::Expr;
use super::script::{Script, Statement};
use crate::base::source::{Fault, Span};

#[derive(Debug, Clone, Default)]
pub struct Grammar {
    pub notation: Notation,
    pub axiom: Successor,
    pub settings: Vec<Setting>,
    pub definitions: Vec<Definition>,
    pub ignored: Vec<String>,
    /// cpfg's `consider` list. If given, contexts skip every module that is not in it.
    pub considered: Option<Vec<String>>,
    pub growth: Vec<Rule>,
    /// Applied after every step until none matches.
    pub decomposition: Vec<Rule>,
    /// Applied to the last word for drawing only.
    pub interpretation: Vec<Rule>,
    /// The `material` and `surface` lines, as text. The `species` module parses them.
    pub declarations: Vec<Declaration>,
    /// The names used in `@( )` and `#( )`. A `MaterialKey`'s `material` and `texture` index this list.
    pub materials: Vec<Name>,
    /// The names used in `~( )` and `@Leaves( )`. `PartKind::Surface` indexes this list.
    pub surfaces: Vec<Name>,
    pub warnings: Vec<Fault>,
    pub script: Script,
    pub view: View,
}

/// Which meanings the turtle gives to symbols.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Notation {
    #[default]
    Lsys,
    Prim,
    Cpfg,
}

/// What cpfg's turtle takes from its view file.
#[derive(Debug, Clone, Default)]
pub struct View {
    pub width: f64,
    pub width_step: f64,
    pub width_is_in_pixels: bool,
    pub colour: f64,
    pub colour_step: f64,
    pub palette: Vec<[u8; 3]>,
    pub elasticity: f64,
    pub elasticity_step: f64,
    pub scale: f64,
    pub scale_step: f64,
    /// For each of the grammar's surfaces, the letter that follows `~` to place it, and its scale factor.
    pub surfaces: Vec<(char, f64)>,
}

#[derive(Debug, Clone, Default)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug, Clone)]
pub struct Setting {
    pub name: Name,
    pub values: Vec<Expr>,
}

/// Each numeric setting with the fewest and most values it takes.
pub const NUMERIC_SETTINGS: [(&str, usize, usize); 11] = [
    ("steps", 1, 1),
    ("angle", 1, 1),
    ("step", 1, 1),
    ("scale", 1, 1),
    ("height", 1, 1),
    ("vertical", 3, 3),
    ("light", 3, 3),
    ("pipes", 1, 2),
    ("flare", 1, 1),
    ("lobes", 2, 2),
    ("sides", 1, 1),
];

#[derive(Debug, Clone)]
pub struct Definition {
    pub name: Name,
    pub value: Expr,
    pub kind: DefinitionKind,
}

#[derive(Debug, Clone)]
pub enum DefinitionKind {
    /// `#define`: worked out once for each plant.
    Constant,
    /// `param`: a constant that the user can set within a range.
    Parameter { low: Expr, high: Expr },
    /// `random`: drawn anew at each use.
    Redrawn,
}

#[derive(Debug, Clone, Default)]
pub struct Rule {
    /// The span of the text before the arrow.
    pub head_span: Span,
    pub left: Vec<Pattern>,
    pub predecessor: Pattern,
    /// In a cpfg predecessor of several modules, those after the first. All are replaced together.
    pub followers: Vec<Pattern>,
    /// Two blocks: the first runs before the condition is tested, and the second if the rule is chosen.
    pub statements: [Vec<Statement<Expr>>; 2],
    pub right: Vec<Pattern>,
    pub condition: Option<Expr>,
    pub successor: Successor,
    pub weight: Option<Expr>,
}

/// A module's name, with the label of those that take one, as in `~(leaf)`.
#[derive(Debug, Clone, Default)]
pub struct Head {
    pub name: Name,
    pub label: Option<Name>,
}

#[derive(Debug, Clone, Default)]
pub struct Pattern {
    pub head: Head,
    pub parameters: Vec<Name>,
}

#[derive(Debug, Clone)]
pub struct Module {
    pub head: Head,
    pub arguments: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug, Clone, Default)]
pub struct Successor {
    pub modules: Vec<Module>,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclarationKind {
    Material,
    Surface,
    Stand,
}

#[derive(Debug, Clone)]
pub struct Declaration {
    pub kind: DeclarationKind,
    pub name: Name,
    /// `key = value` pairs, as inside a TOML inline table.
    pub body: Name,
}

impl Name {
    pub fn new(text: &str, span: &Span) -> Self {
        Self { text: text.into(), span: span.clone() }
    }
}

impl Module {
    pub fn new(name: &str, label: Option<&str>, arguments: Vec<Expr>, span: &Span) -> Self {
        let head = Head { name: Name::new(name, span), label: label.map(|label| Name::new(label, span)) };
        Self { head, arguments, span: span.clone() }
    }
}

impl Grammar {
    pub(super) fn set(&mut self, setting: &str, values: Vec<Expr>) {
        self.settings.retain(|earlier| earlier.name.text != setting);
        self.settings.push(Setting { name: Name::new(setting, &(0..0)), values });
    }

    /// `body` is what follows the colon of a `material` or `surface` line.
    pub(super) fn declare(&mut self, kind: DeclarationKind, name: &str, body: &str) {
        let [name, body] = [name, body].map(|text| Name::new(text, &(0..0)));
        if kind == DeclarationKind::Surface { &mut self.surfaces } else { &mut self.materials }
            .push(name.clone());
        self.declarations.push(Declaration { kind, name, body });
    }

    /// Every name that a request may override.
    pub fn settable_names(&self) -> impl Iterator<Item = &str> {
        let single = NUMERIC_SETTINGS.iter().filter(|setting| setting.2 == 1);
        self.definitions.iter().map(|d| d.name.text.as_str()).chain(single.map(|setting| setting.0))
    }

    pub(super) fn successors(&self) -> impl Iterator<Item = &Successor> {
        std::iter::once(&self.axiom).chain(self.rules().map(|rule| &rule.successor))
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.growth.iter().chain(&self.decomposition).chain(&self.interpretation)
    }
}
