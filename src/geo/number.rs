//! Numbers as people and spreadsheets write them: `1,234.5`, `1.234,5`, `1 234,5` or `12 m`.

pub const FOOT_M: f64 = 0.3048;

pub fn metres_per(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "m" | "metre" | "metres" | "meter" | "meters" => Some(1.0),
        "dm" | "decimetre" | "decimetres" | "decimeter" | "decimeters" => Some(0.1),
        "cm" | "centimetre" | "centimetres" | "centimeter" | "centimeters" => Some(0.01),
        "mm" | "millimetre" | "millimetres" | "millimeter" | "millimeters" => Some(0.001),
        "ft" | "ftus" | "foot" | "feet" => Some(FOOT_M),
        "in" | "inch" | "inches" => Some(0.0254),
        _ => None,
    }
}

/// Which mark a table puts between thousands. It settles what `1,234` and `1.234` mean there.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct NumberStyle {
    thousands: Option<char>,
}

/// A cell such as `1,234.5` or `1,234,567` shows its mark of thousands beyond doubt.
fn thousands_mark(cell: &str) -> Option<char> {
    let mut marks = cell.matches([',', '.']);
    marks.next().filter(|_| marks.next().is_some())?.chars().next()
}

/// Whether this mark could part thousands in the cell: each one is followed by exactly three digits.
fn could_part_thousands(cell: &str, mark: char) -> bool {
    let digits = |group: &str| group.bytes().take_while(u8::is_ascii_digit).count();
    let mut groups = cell.trim_start_matches(['-', '+', '−']).split(mark);
    groups.next().is_some_and(|first| first.len() <= 3 && !first.starts_with('0'))
        && groups.all(|it| digits(it) == 3)
}

impl NumberStyle {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str> + Clone, is_comma_separated: bool) -> Self {
        let sure = |cell: &str| thousands_mark(cell).filter(|&mark| could_part_thousands(cell, mark));
        let numbers = || cells.clone().filter(|cell| Self::default().parse(cell).is_some());
        // `1,250` has thousands too, if it stands beside `3.5`, or beside `980` where commas part the cells.
        let is_hundreds = |cell: &str| is_comma_separated && cell.len() == 3 && cell.parse::<u16>().is_ok();
        let is_english = || {
            numbers().all(|cell| !cell.contains(',') || could_part_thousands(cell, ','))
                && numbers()
                    .any(|cell| is_hundreds(cell) || (cell.contains('.') && !could_part_thousands(cell, '.')))
        };
        Self { thousands: numbers().find_map(sure).or_else(|| is_english().then_some(',')) }
    }

    /// The number, and the length in metres of any unit that follows it.
    pub fn parse(self, cell: &str) -> Option<(f64, Option<f64>)> {
        if let Some(number) = cell.parse().ok().filter(|_| self.thousands != Some('.')) {
            return Some((number, None)).filter(|_| f64::is_finite(number));
        }
        let digits = cell.trim_end_matches(|c: char| c.is_alphabetic() || "°'′\"″".contains(c));
        let unit = match &cell[digits.len()..] {
            "" | "°" => None,
            "'" | "′" => metres_per("ft"),
            "\"" | "″" | "''" => metres_per("in"),
            unit => Some(metres_per(unit)?),
        };
        let thousands =
            thousands_mark(digits).or(self.thousands).filter(|&it| could_part_thousands(digits, it));
        let plain =
            digits.chars().filter(|&c| !c.is_whitespace() && !"'’".contains(c) && Some(c) != thousands);
        let plain: String = plain
            .map(|c| {
                if c == ',' {
                    '.'
                } else if "−–".contains(c) {
                    '-'
                } else {
                    c
                }
            })
            .collect();
        plain.parse().ok().filter(|number: &f64| number.is_finite()).map(|number| (number, unit))
    }
}
