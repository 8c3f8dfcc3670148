//! Finds what each column of a tree list holds, from its name.

use super::column_names::{fits, plain};
use crate::base::error::{Error, Result, suggest};
use crate::geo::{Table, metres_per};
use crate::world::scene::ColumnNames;

/// The header that `wildwood export` writes. Its coordinates are the scene's own.
pub const EXPORTED_HEADER: [&str; 7] = ["x", "y", "z", "species", "variant", "height", "yaw"];

/// Two columns are a position if their names differ only by one of these pairs, at the start or the end.
const GRID_AXES: [[&str; 2]; 7] = [
    ["x", "y"],
    ["easting", "northing"],
    ["east", "north"],
    ["rechtswert", "hochwert"],
    ["rw", "hw"],
    ["ost", "nord"],
    ["e", "n"],
];
const DEGREE_AXES: [[&str; 2]; 5] =
    [["longitude", "latitude"], ["lon", "lat"], ["long", "lat"], ["lng", "lat"], ["longitud", "latitud"]];
const WELL_KNOWN_TEXT: &str = "wkt geometry geom thegeom shape point";

// Each list is in order of preference. A `*` stands for any letters.
const SPECIES: &str = "species *species* spp sp spcd *scientific* *latin* taxon* *common* genus *baumart* art* gattung* \
    essence esp*ce genre especie *soort* tr*slag treetype type";
const SURE_HEIGHT: &str = "height tree*height* total*height ht treeht h totht actualht hgt h*he baumh*he hauteur \
    hauteurtotale altura hoogte boomhoogte h*jd height1* height2*";
const LIKELY_HEIGHT: &str = "*height* *h*he hauteur* *hoogte";
const DIAMETER: &str = "dbh *dbh* diameter dia diam d d130 bhd dap dhp trunk*diam* stem*diam* diameter*breast* diameterat* \
    *stammdurchmesser diam*tre di*metro";
const GIRTH: &str = "girth *girth* gbh *circumference* *umfang circonf*rence*";
const CROWN: &str = "crownwidth crown*width* crown*diam* *diam*crown crown cw cd canopy*width* canopy*diam* *spread \
    kronendurch* kronenbreite";
const CROWN_RADIUS: &str = "crown*rad* canopy*rad*";
/// Heights of other things than the treetop.
const NOT_HEIGHT: &str = "*crown* *base* *breast* *bole* *ground* *class* *krone* *ellips* *gel*nde* \
    *range* *id *code *ortho* see* meer* *diam* *elev* alt* *instrument* *antenna*";

/// Where a row's position is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    /// East and north, in any unit.
    Grid([usize; 2]),
    /// Longitude and latitude.
    Degrees([usize; 2]),
    /// The scene's own X and Z.
    Scene([usize; 2]),
    /// One cell such as `POINT (x y)`.
    Text(usize),
}

#[derive(Debug, Clone, Copy)]
pub struct Measure {
    pub column: usize,
    /// Turns a girth or a radius into a diameter.
    pub factor: f64,
}

#[derive(Debug, Default)]
pub struct Columns {
    /// A list may hold several, such as a plot's own coordinates and the map's. The likeliest is first.
    pub positions: Vec<Position>,
    pub species: Vec<usize>,
    pub height: Option<Measure>,
    pub diameter: Option<Measure>,
    pub crown: Option<Measure>,
    pub yaw: Option<usize>,
    /// The length in metres of the unit that each column's name gives.
    pub units: Vec<Option<f64>>,
    /// Whether the row under the header holds units, and no tree.
    pub has_unit_row: bool,
    pub notes: Vec<String>,
}

struct Header<'a> {
    given: &'a [String],
    names: Vec<(String, Option<f64>)>,
}

impl<'a> Header<'a> {
    fn new(given: &'a [String]) -> Self {
        // A line of prose is no header, and would make `fits` slow.
        Self { given, names: given.iter().map(|name| plain(&format!("{name:.60}"))).collect() }
    }

    fn matching(&self, patterns: &'static str) -> impl Iterator<Item = usize> {
        let columns =
            move |pattern| (0..self.names.len()).filter(move |&column| fits(&self.names[column].0, pattern));
        patterns.split_whitespace().flat_map(columns)
    }

    fn named(&self, name: &str) -> Result<usize> {
        let exact = self.given.iter().position(|given| given == name);
        let in_any_case =
            || self.given.iter().position(|given| given.to_lowercase() == name.trim().to_lowercase());
        exact.or_else(in_any_case).ok_or_else(|| {
            Error::Invalid(format!(
                "there is no column `{name}`; {}",
                suggest(name, self.given.iter().map(String::as_str))
            ))
        })
    }

    fn pairs(&self, axes: &[[&str; 2]]) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (&[x, y], (column, (name, _))) in
            axes.iter().flat_map(|axes| self.names.iter().enumerate().map(move |it| (axes, it)))
        {
            let partners = [
                name.strip_suffix(x).map(|rest| format!("{rest}{y}")),
                name.strip_prefix(x).map(|rest| format!("{y}{rest}")),
            ];
            let partner =
                self.names.iter().position(|(other, _)| partners.iter().flatten().any(|it| it == other));
            pairs.extend(partner.map(|partner| ([column, partner], name.len() > x.len())));
        }
        pairs.sort_by_key(|&(_, has_more)| has_more);
        pairs.into_iter().map(|(pair, _)| pair).collect()
    }

    fn positions(&self, given: &ColumnNames) -> Result<Vec<Position>> {
        let degrees = self.pairs(&DEGREE_AXES);
        Ok(match (&given.x, &given.y) {
            (Some(x), Some(y)) => match [self.named(x)?, self.named(y)?] {
                pair if degrees.contains(&pair) => vec![Position::Degrees(pair)],
                pair => vec![Position::Grid(pair)],
            },
            (Some(_), None) | (None, Some(_)) => {
                return Err(Error::Invalid("`columns` needs both `x` and `y`, or neither".into()));
            }
            _ if self.given.iter().take(EXPORTED_HEADER.len()).eq(EXPORTED_HEADER) => {
                vec![Position::Scene([0, 2])]
            }
            _ => {
                let grid = self.pairs(&GRID_AXES).into_iter().map(Position::Grid);
                let text = self.matching(WELL_KNOWN_TEXT).map(Position::Text);
                grid.chain(degrees.into_iter().map(Position::Degrees)).chain(text).collect()
            }
        })
    }

    /// Each of `kinds` is the column that the scene names, the usual names, and a factor.
    fn measure(
        &self,
        kinds: &[(&Option<String>, &'static str, f64)],
        excluded: &'static str,
    ) -> Result<Option<Measure>> {
        let named = kinds.iter().find_map(|(name, _, factor)| Some((self.named(name.as_ref()?), *factor)));
        let is_allowed = |column: &usize| self.matching(excluded).all(|other| other != *column);
        let usual = || {
            kinds
                .iter()
                .find_map(|(_, names, factor)| Some((Ok(self.matching(names).find(is_allowed)?), *factor)))
        };
        let measure =
            |(column, factor): (Result<usize>, f64)| column.map(|column| Measure { column, factor });
        named.or_else(usual).map(measure).transpose()
    }

    fn doubt_of_height(&self, found: Option<Measure>) -> Option<String> {
        let (column, outcome) = match found.map(|measure| measure.column) {
            Some(column) if self.matching(SURE_HEIGHT).any(|sure| sure == column) => return None,
            Some(column) => (column, "is taken for the trees' height"),
            None => (self.matching("*height* z").next()?, "is not taken for the trees' height"),
        };
        Some(format!(
            "`{:.60}` {outcome}; `columns = {{ height = \"…\" }}` names the column that is",
            self.given[column]
        ))
    }
}

impl Columns {
    pub fn is_header(names: &[String], given: &ColumnNames) -> bool {
        names.len() < 2000 && Header::new(names).positions(given).is_ok_and(|positions| !positions.is_empty())
    }

    pub fn find(table: &Table, given: &ColumnNames) -> Result<Self> {
        let header = Header::new(&table.header[..table.header.len().min(2000)]);
        let positions = if table.has_points && given.x.is_none() {
            vec![Position::Grid([0, 1])]
        } else {
            header.positions(given)?
        };
        if positions.is_empty() {
            return Err(Error::Invalid(format!(
                "no columns are named like a position, such as x and y, or lon and lat; the header is `{:.200}`. \
                Name them with `columns = {{ x = \"…\", y = \"…\" }}`",
                table.header.join(", ")
            )));
        }
        if table.row_count() == 0 {
            return Err(Error::Invalid("it lists no trees".into()));
        }
        let first_row =
            || (0..header.names.len()).map(|column| table.cell(0, column).trim_matches(['(', ')', '[', ']']));
        let has_unit_row = first_row().any(|cell| metres_per(cell).is_some())
            && !first_row().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let diameters =
            [(&given.diameter, DIAMETER, 1.0), (&given.girth, GIRTH, std::f64::consts::FRAC_1_PI)];
        let height =
            header.measure(&[(&given.height, SURE_HEIGHT, 1.0), (&None, LIKELY_HEIGHT, 1.0)], NOT_HEIGHT)?;
        let unit = |(cell, (_, named)): (&str, &(String, Option<f64>))| {
            named.or(metres_per(cell).filter(|_| has_unit_row))
        };

        Ok(Self {
            notes: header.doubt_of_height(height).filter(|_| given.height.is_none()).into_iter().collect(),
            has_unit_row,
            yaw: matches!(positions[0], Position::Scene(_)).then_some(EXPORTED_HEADER.len() - 1),
            positions,
            species: given.species.as_ref().map_or(Ok(header.matching(SPECIES).collect()), |name| {
                header.named(name).map(|it| vec![it])
            })?,
            height,
            diameter: header.measure(&diameters, "*crown* *krone* *class*")?,
            crown: header.measure(&[(&given.crown, CROWN, 1.0), (&None, CROWN_RADIUS, 2.0)], "")?,
            units: first_row().zip(&header.names).map(unit).collect(),
        })
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> impl Iterator<Item = usize> + Clone {
        let positions = self.positions.iter().flat_map(|position| match *position {
            Position::Grid(pair) | Position::Degrees(pair) | Position::Scene(pair) => pair,
            Position::Text(column) => [column; 2],
        });
        positions.chain(
            [self.height, self.diameter, self.crown].into_iter().flatten().map(|measure| measure.column),
        )
    }
}
