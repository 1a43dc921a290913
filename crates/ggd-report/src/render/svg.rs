//! Draws a picture as SVG. The library places the shapes, and this writes them, so that all text is escaped here.

use std::fmt::Write;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, LineEndKind, ShapeKind};
use layout::topo::layout::VisualGraph;

use crate::picture::{Look, Picture};
use crate::words::escaped;

/// The size of a character of the page's 12-pixel fixed-width font.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 15.0;
/// The library reserves a square of its font size for each character.
const LAYOUT_FONT: usize = 9;
const MARGIN: f64 = 6.0;

fn size(text: &str) -> Point {
    let columns = |line: &str| line.chars().map(|c| if c >= '\u{1100}' && c != '…' { 2 } else { 1 }).sum::<usize>();
    Point::new(text.lines().map(columns).max().unwrap_or(0) as f64 * CHARACTER, text.lines().count() as f64 * LINE)
}

fn class(look: Look) -> Option<String> {
    Some(format!("{look:?}").to_lowercase())
}

/// Shapes lie under texts, so that no edge crosses out a word.
struct Canvas {
    shapes: String,
    texts: String,
    low: Point,
    high: Point,
}

/// The picture, which must have a node.
pub(super) fn draw(picture: &Picture) -> String {
    // A chain reads best from left to right, but a long one would not fit.
    let orientation = if picture.nodes.len() > 4 && picture.edges.values().any(|(shape, _)| !shape.lines.is_empty()) {
        Orientation::TopToBottom
    } else {
        Orientation::LeftToRight
    };
    let (mut graph, look) =
        (VisualGraph::new(orientation), StyleAttr { font_size: LAYOUT_FONT, ..StyleAttr::simple() });
    let mut handles = Vec::new();
    for shape in picture.nodes.values() {
        let text = shape.lines.join("\n");
        let extent = Point::new(size(&text).x + 18.0, size(&text).y.max(LINE) + 12.0);
        handles.push(graph.add_node(Element {
            properties: class(shape.look),
            ..Element::create(ShapeKind::new_box(&text), look.clone(), orientation, extent)
        }));
    }
    for (shape, [from, to]) in picture.edges.values() {
        let end = if shape.is_undirected { LineEndKind::None } else { LineEndKind::Arrow };
        let (look, properties) = (look.clone(), class(shape.look));
        let arrow = Arrow { look, properties, end, ..Arrow::simple(&shape.lines.join("\n")) };
        graph.add_edge(arrow, handles[*from], handles[*to]);
    }
    let mut canvas = Canvas {
        shapes: String::new(),
        texts: String::new(),
        low: Point::splat(f64::MAX),
        high: Point::splat(f64::MIN),
    };
    graph.do_it(false, false, false, &mut canvas);
    let (x, y) = (canvas.low.x - MARGIN, canvas.low.y - MARGIN);
    let (width, height) = (canvas.high.x + MARGIN - x, canvas.high.y + MARGIN - y);
    format!(
        r#"<svg role="img" width="{width:.0}" height="{height:.0}" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}">{}{}</svg>"#,
        canvas.shapes, canvas.texts
    )
}

impl Canvas {
    fn cover(&mut self, corner: Point, extent: Point) {
        self.low = Point::new(self.low.x.min(corner.x), self.low.y.min(corner.y));
        self.high = Point::new(self.high.x.max(corner.x + extent.x), self.high.y.max(corner.y + extent.y));
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, at: Point, extent: Point, _: &StyleAttr, class: Option<String>, _: Option<ClipHandle>) {
        self.cover(at, extent);
        let _ = write!(
            self.shapes,
            r#"<rect class="{}" x="{:.0}" y="{:.0}" width="{:.0}" height="{:.0}" rx="7"/>"#,
            class.unwrap_or_default(),
            at.x,
            at.y,
            extent.x,
            extent.y
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let extent = size(text);
        let top = centre.y - extent.y / 2.0;
        self.cover(Point::new(centre.x - extent.x / 2.0, top), extent);
        for (line, number) in text.lines().zip(0_u32..) {
            let _ = write!(
                self.texts,
                r#"<text x="{:.0}" y="{:.0}">{}</text>"#,
                centre.x,
                top + LINE * (f64::from(number) + 0.75),
                escaped(line)
            );
        }
    }

    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        heads: (bool, bool),
        _: &StyleAttr,
        class: Option<String>,
        _: &str,
    ) {
        let mut curve = String::new();
        for (position, (a, b)) in path.iter().enumerate() {
            [a, b].into_iter().for_each(|point| self.cover(*point, Point::zero()));
            let (before, between) = [("M", "C"), (" ", " "), ("S", " ")][position.min(2)];
            let _ = write!(curve, "{before}{:.0} {:.0}{between}{:.0} {:.0}", a.x, a.y, b.x, b.y);
        }
        let _ = write!(
            self.shapes,
            r#"<path class="{} {}" d="{curve}"/>"#,
            class.unwrap_or_default(),
            match heads {
                (true, _) => "backward",
                (_, true) => "forward",
                _ => "undirected",
            }
        );
    }

    // Pictures have only boxes and arrows, so the library never asks for these.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
