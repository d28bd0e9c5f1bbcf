//! PNG and PDF, both from the SVG and the embedded font, so they need nothing of the system.

use std::error::Error;
use std::sync::{Arc, LazyLock};

use krilla::Document;
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree, fontdb};

const DOTS_PER_INCH: f32 = 300.0;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    // Text in a family that is not known here would vanish without an error.
    fonts.set_sans_serif_family("DejaVu Sans");
    Arc::new(fonts)
});

fn tree(svg: &str) -> Result<Tree, resvg::usvg::Error> {
    Tree::from_str(
        svg,
        &Options {
            fontdb: FONTS.clone(),
            dpi: 72.0,
            ..Options::default()
        },
    )
}

/// The PDF is for a paper, which has captions, and so comes from an SVG without the heading.
pub(super) fn png_and_pdf(svg: &str, bare_svg: &str) -> Result<(Vec<u8>, Vec<u8>), Box<dyn Error>> {
    Ok((
        png(&tree(svg)?)?,
        pdf(&tree(bare_svg)?).ok_or("no PDF could be made of it")?,
    ))
}

fn png(tree: &Tree) -> Result<Vec<u8>, Box<dyn Error>> {
    let zoom = DOTS_PER_INCH / 72.0;
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|points| (points * zoom) as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or("it has no area")?;
    pixmap.fill(resvg::tiny_skia::Color::WHITE);
    resvg::render(
        tree,
        Transform::from_scale(zoom, zoom),
        &mut pixmap.as_mut(),
    );
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    let per_metre = (DOTS_PER_INCH / 0.0254).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    // Line art on white packs best as it is.
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut rgb = Vec::with_capacity(pixmap.data().len());
    pixmap
        .data()
        .chunks_exact(4)
        .for_each(|pixel| rgb.extend_from_slice(&pixel[..3]));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()?;
    Ok(bytes)
}

fn pdf(tree: &Tree) -> Option<Vec<u8>> {
    let size = Size::from_wh(tree.size().width(), tree.size().height())?;
    let mut document = Document::new();
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(tree, size, SvgSettings::default())?;
    surface.finish();
    page.finish();
    document.finish().ok()
}
