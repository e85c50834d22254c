//! What a column's heading suggests, and what a user says of a column.

use super::Column;
use crate::base::text::letters;

/// What a column is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Serial,
    Parent,
    Slot,
    Type,
    Connections,
    /// The short name of the part's type.
    PartNumber,
    Level,
    /// A place in an outline, such as `1.2.1`.
    Item,
    /// How many such parts each of its wholes has.
    Quantity,
    /// How many the whole unit has in that place.
    TotalQuantity,
    /// The unit of each cell in another column.
    Unit,
    /// A row number or a find number, which says nothing of the part.
    Numbering,
    Ignored,
    /// A value, a reference or a remark. The design decides which.
    Other,
}

impl Role {
    /// Those that a user may give a column.
    pub const NAMED: [Self; 12] = [
        Self::Serial,
        Self::Parent,
        Self::Slot,
        Self::Type,
        Self::PartNumber,
        Self::Level,
        Self::Item,
        Self::Quantity,
        Self::TotalQuantity,
        Self::Unit,
        Self::Connections,
        Self::Ignored,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Serial => "serial",
            Self::Parent => "parent",
            Self::Slot => "slot",
            Self::Type => "type",
            Self::Connections => "connections",
            Self::PartNumber => "part-number",
            Self::Level => "level",
            Self::Item => "item",
            Self::Quantity => "quantity",
            Self::TotalQuantity => "total-quantity",
            Self::Unit => "unit",
            Self::Numbering => "numbering",
            Self::Ignored => "ignore",
            Self::Other => "value",
        }
    }
}

/// What a user says of a column, as in `Stk=quantity` or `Gewicht=mass [kg]`.
#[derive(Clone, Debug)]
pub struct Override {
    pub heading: String,
    /// The name of a role, or else the heading to read in place of the column's own.
    pub meaning: String,
}

impl Override {
    pub fn parse(text: &str) -> Option<Self> {
        let (heading, meaning) = text.rsplit_once('=')?;
        let [heading, meaning] = [heading, meaning].map(|it| it.trim().to_owned());
        (!heading.is_empty() && !meaning.is_empty()).then_some(Self { heading, meaning })
    }

    pub(super) fn role(&self) -> Role {
        let named = Role::NAMED.into_iter().find(|it| letters(it.name()) == letters(&self.meaning));
        named.unwrap_or(Role::Other)
    }

    pub(super) fn names(&self, column: &Column) -> bool {
        let own = letters(&self.heading);
        if own.is_empty() {
            return self.heading == column.name;
        }
        own == letters(&column.name) || own == full_name(column)
    }
}

/// What a heading suggests. The cells and the design decide whether it is so.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Heading {
    /// A serial number, or a row number.
    Id,
    Serial,
    Parent,
    /// A parent, or the unit that a part is somewhere in.
    Assembly,
    Slot,
    Type,
    Connections,
    PartNumber,
    /// A type, or a description in any words.
    Name,
    /// A place in an outline, a row number or a part number.
    Item,
    Level,
    /// A level, or something else.
    Tier,
    Quantity,
    TotalQuantity,
    Unit,
}

/// The headings of each kind, as `letters` gives them. An earlier one wins.
const HEADINGS: [(Heading, &str); 15] = [
    (Heading::Id, "id"),
    (Heading::Serial, "serial serialnumber serialno sn serialnr serialnum seriennummer seriennr"),
    (Heading::Parent, "parent parentid parentserial parentserialnumber parentserialno parentsn"),
    (Heading::Assembly, "assembly whole baugruppe"),
    (Heading::Slot, "slot usage position"),
    (Heading::Type, "type definition parttype"),
    (Heading::Connections, "connectedto connections"),
    (
        Heading::PartNumber,
        "partnumber partno partnr partnum pn partid partcode childpartnumber childpartno childpn \
         componentnumber componentno componentpartnumber itemid itemcode materialnumber materialno \
         articlenumber articleno artikelnummer artikelnr sachnummer sachnr teilenummer teilenr \
         materialnummer sku",
    ),
    (
        Heading::Name,
        "part component child childpart childitem partname componentname itemname name typ teil \
         komponente bezeichnung benennung designation nomenclature description partdescription \
         itemdescription title",
    ),
    (
        Heading::Item,
        "item itemno itemnumber itemnr pos posno posnr positionnumber positionno findno findnumber \
         find wbs outline outlinenumber index line lineno linenumber row rowno rownumber seq no nr \
         lfdnr number",
    ),
    (
        Heading::Level,
        "level lvl lv levelno levelnumber bomlevel bomlvl structurelevel assemblylevel indentlevel \
         indenturelevel hierarchylevel itemlevel partlevel explosionlevel ebene stufe",
    ),
    (Heading::Tier, "indent indenture depth tier"),
    (
        Heading::Quantity,
        "qty quantity qnty qtyper quantityper count menge anzahl stückzahl stk quantité qté \
         cantidad pcs pieces numberoff nooff qtyperassembly quantityperassembly qtyperassy \
         qtyperparent quantityperparent qtyeach bomqty bomquantity itemqty itemquantity \
         componentqty componentquantity",
    ),
    (
        Heading::TotalQuantity,
        "totalqty totalquantity qtytotal quantitytotal extqty extendedqty extendedquantity \
         gesamtmenge",
    ),
    (Heading::Unit, "unit units uom um unitofmeasure unitsofmeasure einheit me mengeneinheit"),
];

/// How the other headings of a parent start.
const PARENTS: [&str; 10] = [
    "parent",
    "nha",
    "nexthigher",
    "nextassembly",
    "nextassy",
    "partof",
    "belongsto",
    "installedin",
    "installedon",
    "fittedto",
];

const PIECES: &str = "ea each pc pcs pce piece pieces st stk stck stück nr no nos off x unit units";

/// Whether a unit of measure only counts.
pub fn is_pieces(unit: &str) -> bool {
    let unit = letters(unit);
    PIECES.split(' ').any(|word| word == unit)
}

/// With what stands in brackets, as in `Qty (total)`.
fn full_name(column: &Column) -> String {
    letters(&column.name) + &letters(&column.unit)
}

/// What a heading suggests, and how it ranks among others that suggest the same.
#[derive(Clone, Copy, Debug)]
pub(super) struct Suggestion {
    pub heading: Heading,
    pub rank: usize,
}

impl Suggestion {
    /// The rank of a heading that only starts as a parent's does.
    pub(super) const LOOSE: usize = usize::MAX;

    pub(super) fn of(column: &Column) -> Option<Self> {
        // No heading is this long, and a cell of a row that is no header may be.
        if column.name.len() > 64 {
            return None;
        }
        // `Part #` is `Part no`.
        let name = letters(&column.name.replace('#', "no"));
        let listed = |name: &str| {
            HEADINGS.iter().find_map(|&(heading, words)| {
                Some(Self { heading, rank: words.split(' ').position(|word| word == name)? })
            })
        };
        let may_have_a_unit = |it: &Self| match it.heading {
            Heading::Quantity | Heading::TotalQuantity => is_pieces(&column.unit),
            Heading::Level | Heading::Tier => false,
            _ => true,
        };
        let plain = listed(&letters(&column.name)).filter(|it| it.heading != Heading::Name);
        let plain = plain.or_else(|| listed(&name));
        let found = match &*column.unit {
            "" => plain,
            _ => listed(&full_name(column)).or(plain.filter(may_have_a_unit)),
        };
        let is_parent = PARENTS.iter().any(|start| name.starts_with(start));
        found.or(is_parent.then_some(Self { heading: Heading::Parent, rank: Self::LOOSE }))
    }
}
