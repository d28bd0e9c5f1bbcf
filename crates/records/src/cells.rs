//! How values stand in the cells of a table, and a table's columns by name.

/// A type that a column has.
pub(crate) trait Cell: Sized {
    /// Whether the cell may be empty, and so whether an older format may lack the column.
    const IS_OPTIONAL: bool = false;

    fn show(&self) -> String;
    fn parse(text: &str) -> Option<Self>;
}

macro_rules! cells {
    ($($type:ty: $format:literal),*) => {$(
        impl Cell for $type {
            fn show(&self) -> String {
                format!($format, self)
            }

            fn parse(text: &str) -> Option<Self> {
                text.parse().ok()
            }
        }
    )*};
}

// Floats always have a point or an exponent, so that a column's type does not depend on its values.
cells!(String: "{}", u64: "{}", u128: "{}", i128: "{}", f64: "{:?}", bool: "{}");

impl<T: Cell> Cell for Option<T> {
    const IS_OPTIONAL: bool = true;

    fn show(&self) -> String {
        self.as_ref().map(Cell::show).unwrap_or_default()
    }

    fn parse(text: &str) -> Option<Self> {
        if text.is_empty() {
            return Some(None);
        }
        // Spreadsheets, R and pandas write `TRUE` or `True`.
        T::parse(&text.to_lowercase()).map(Some)
    }
}

/// A column that shows a field of `T`.
pub(crate) struct Column<T> {
    pub name: &'static str,
    pub is_optional: bool,
    pub show: fn(&T) -> String,
    /// `None` if the text does not suit the column.
    pub parse: fn(&mut T, &str) -> Option<()>,
}

/// Whether the field that the function reads may be empty.
pub(crate) const fn is_optional<T, C: Cell>(_: fn(&T) -> &C) -> bool {
    C::IS_OPTIONAL
}

/// The [`Column`] that has the name and the value of a field.
macro_rules! column_of {
    ($field:ident) => {
        $crate::cells::Column {
            name: stringify!($field),
            is_optional: $crate::cells::is_optional(|row: &Self| &row.$field),
            show: |row| row.$field.show(),
            parse: |row, text| Cell::parse(text).map(|value| row.$field = value),
        }
    };
}
pub(crate) use column_of;

/// A row that has fixed columns, and after them a column for each further measure of its experiment.
pub(crate) trait MeasuredRow: Default + 'static {
    /// In the order of the file. The optional ones come last.
    const COLUMNS: &[Column<Self>];

    fn further(&self) -> &[Option<f64>];
    fn further_mut(&mut self) -> &mut Vec<Option<f64>>;

    /// The fixed cells, and then so many further ones.
    fn cells(&self, further: usize) -> Vec<String> {
        let fixed = Self::COLUMNS.iter().map(|column| (column.show)(self));
        let value = |place: usize| self.further().get(place).copied().flatten().show();
        fixed.chain((0..further).map(value)).collect()
    }

    /// The inverse of [`Self::cells`].
    fn from_cells(cells: &[&str]) -> Option<Self> {
        let (fixed, further) = cells.split_at_checked(Self::COLUMNS.len())?;
        let mut row = Self::default();
        for (column, cell) in Self::COLUMNS.iter().zip(fixed) {
            (column.parse)(&mut row, cell)?;
        }
        *row.further_mut() = further
            .iter()
            .map(|cell| Cell::parse(cell))
            .collect::<Option<_>>()?;
        Some(row)
    }
}
