//! The device on which the interpreter of PDF draws.

use std::collections::HashMap;
use std::rc::Rc;

use hayro_interpret::font::{Glyph, GlyphId, GlyphRun, OutlineGlyph, Type3Glyph};
use hayro_interpret::hayro_cmap::WritingMode;
use hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Device, DrawMode, DrawProps, FillRule, Image, ImageData,
    ImageDrawProps, LumaData, SoftMask, StrokeProps,
};
use kurbo::{Affine, BezPath, Cap, Join};
use tiny_skia::{LineCap, LineJoin, Stroke, StrokeDash};

use super::content::Texts;
use super::fonts::{Font, Fonts};
use crate::model::{BLACK, Body, Ink, Outline};
use crate::read::drawn::{Canvas, Paint, Remark};
use crate::read::{excerpt, limits};

/// The interpreter gives glyphs in these units of an em.
const EM: f64 = 1000.0;

/// What each glyph of a Type 3 font draws, in its own units.
pub(super) type Procedures = HashMap<u128, Rc<[Body]>>;

pub(super) struct Painter<'p, 'c> {
    canvas: &'p mut Canvas<'c>,
    fonts: &'p Fonts,
    texts: Texts,
    /// The font of the text that was last filled, and that text's place. It may be stroked next.
    last_text: Option<(Option<Rc<Font>>, Affine)>,
    procedures: &'p mut Procedures,
    /// The bodies so far of each Type 3 glyph that is being run.
    open: Vec<Vec<Body>>,
    /// That of each open group, with those around it.
    opacities: Vec<f64>,
    fault: Option<Remark>,
}

fn outline(path: BezPath, rule: FillRule) -> Outline {
    Outline { path, even_odd: rule == FillRule::EvenOdd }
}

fn stroke(props: &StrokeProps) -> Stroke {
    // An odd list of dashes takes two rounds to come back to its start.
    let dashes = props.dash_array.repeat(1 + props.dash_array.len() % 2);
    Stroke {
        width: props.line_width.abs(),
        miter_limit: props.miter_limit,
        line_cap: match props.line_cap {
            Cap::Butt => LineCap::Butt,
            Cap::Round => LineCap::Round,
            Cap::Square => LineCap::Square,
        },
        line_join: match props.line_join {
            Join::Miter => LineJoin::Miter,
            Join::Round => LineJoin::Round,
            Join::Bevel => LineJoin::Bevel,
        },
        dash: StrokeDash::new(dashes, props.dash_offset),
    }
}

fn samples(image: &ImageData, opacity: Option<LumaData>) -> Body {
    let (width, height) = (image.width() as usize, image.height() as usize);
    let opacity = |index: usize| {
        let Some(LumaData { data, width: across, height: down, .. }) = &opacity else { return 255 };
        let (across, down) = (*across as usize, *down as usize);
        let at = index / width * down / height * across + index % width * across / width;
        data.get(at).copied().unwrap_or(255)
    };
    let pixels = match image {
        ImageData::Rgb(rgb) => {
            let colors = rgb.data.as_chunks().0.iter().zip(0..);
            colors.map(|(&[r, g, b], index)| [r, g, b, opacity(index)]).collect()
        }
        ImageData::Luma(grey) => {
            grey.data.iter().zip(0..).map(|(&n, index)| [n, n, n, opacity(index)]).collect()
        }
    };
    let (x, y) = image.scale_factors();
    Body::Samples { width, pixels, placing: Affine::scale_non_uniform(x.into(), y.into()) }
}

impl<'p, 'c> Painter<'p, 'c> {
    pub fn new(
        canvas: &'p mut Canvas<'c>,
        fonts: &'p Fonts,
        texts: Texts,
        procedures: &'p mut Procedures,
    ) -> Self {
        let (last_text, open, opacities, fault) = Default::default();
        Self { canvas, fonts, texts, last_text, procedures, open, opacities, fault }
    }

    pub fn finish(self) -> Result<(), Remark> {
        self.fault.map_or(Ok(()), Err)
    }

    fn note_compositing(&mut self, mask: Option<&SoftMask<'_>>, blending: BlendMode) {
        if mask.is_some() {
            self.canvas.pass_over("PDF's soft masks");
        }
        if blending != BlendMode::Normal {
            self.canvas.pass_over("PDF's blend modes");
        }
    }

    fn paint(&mut self, paint: &hayro_interpret::Paint<'_>) -> Option<Paint> {
        let hayro_interpret::Paint::Color(color) = paint else {
            self.canvas.pass_over("PDF's patterns and shadings");
            return None;
        };
        let [red, green, blue, opacity] = color.to_rgba().components();
        // As PostScript converts inks, so that no printer's profile comes into it.
        let light = match *color.components() {
            [c, m, y, k] => [c, m, y].map(|ink| 1.0 - (ink + k).min(1.0)),
            _ => [red, green, blue],
        };
        let opacity = f64::from(opacity) * self.opacities.last().unwrap_or(&1.0);
        Some(Paint { color: light.map(|share| (share * 255.0).round() as u8), opacity })
    }

    fn draw(&mut self, body: Body, by: Affine, paint: Paint) {
        match self.open.last_mut() {
            Some(bodies) => bodies.push(body.transformed(by)),
            None => self.canvas.draw(body, by, paint),
        }
    }

    /// The font of the next run of glyphs.
    fn font_of(&mut self, at: Affine, mode: &DrawMode) -> Option<Rc<Font>> {
        match self.last_text.take() {
            Some((font, last)) if last == at && matches!(mode, DrawMode::Stroke(_)) => font,
            _ => self.last_text.insert((self.texts.pop_front().flatten(), at)).0.clone(),
        }
    }

    fn outline_glyph(
        &mut self,
        glyph: &OutlineGlyph,
        font: Option<&Font>,
        by: Affine,
        paint: Paint,
    ) {
        let body = || {
            let composite =
                font.and_then(|font| font.composite(glyph.char_code(), glyph.as_unicode()));
            Body::Outline(
                composite.map_or_else(|| glyph.outline(), |path| Affine::scale(EM) * path).into(),
            )
        };
        match font {
            _ if !self.open.is_empty() => self.draw(body(), by, paint),
            Some(font) if !font.is_embedded => {
                let code = glyph.char_code();
                let body = || Body::Named {
                    font: font.name.clone(),
                    code: code as i32,
                    glyph: font.glyph_name(code, glyph.as_unicode()),
                    em: Affine::scale(EM),
                };
                self.canvas.draw_shared(
                    (font.key.wrapping_add(code.into()), true),
                    body,
                    by,
                    paint,
                );
            }
            _ => self.canvas.draw_shared((glyph.identifier().cache_key(), true), body, by, paint),
        }
    }

    fn procedure<'a>(&mut self, glyph: &Type3Glyph<'a>, props: &DrawProps<'a>) -> Rc<[Body]> {
        let key = glyph.cache_key();
        if let Some(bodies) = self.procedures.get(&key) {
            return bodies.clone();
        }
        // A glyph that shows itself finds this.
        self.procedures.insert(key, Rc::default());
        self.open.push(Vec::new());
        if self.open.len() < limits::DEPTH {
            glyph.interpret(self, Affine::IDENTITY, Affine::IDENTITY, &props.paint);
        }
        let bodies: Rc<[Body]> = self.open.pop().unwrap_or_default().into();
        self.procedures.insert(key, bodies.clone());
        bodies
    }
}

impl<'a> Device<'a> for Painter<'_, '_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.note_compositing(props.soft_mask.as_ref(), props.blend_mode);
        let Some(paint) = self.paint(&props.paint) else { return };
        if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
            self.draw(Body::Outline(outline(path.clone(), *rule)), props.transform, paint);
        }
        if let DrawMode::Stroke(pen) | DrawMode::FillAndStroke(_, pen) = mode
            && let Some(outline) = self.canvas.stroked(path, stroke(pen), props.transform)
        {
            self.draw(Body::Outline(outline), props.transform, paint);
        }
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        let Some(first) = run.glyphs().first() else { return };
        let font = if self.open.is_empty() { self.font_of(first.transform(), mode) } else { None };
        if self.fonts.has_stood_in()
            && let Some(font) = font.as_ref().filter(|font| font.is_embedded)
            && matches!(&**first, Glyph::Outline(glyph) if glyph.glyph_id() == GlyphId::NOTDEF)
        {
            let name = excerpt(font.name.as_bytes());
            self.fault.get_or_insert(Remark::invalid(format!("the font {name} cannot be read")));
        }
        self.note_compositing(props.soft_mask.as_ref(), props.blend_mode);
        let Some(paint) = self.paint(&props.paint).filter(|_| !self.canvas.is_exhausted()) else {
            return;
        };
        let is_vertical = run.writing_mode() == WritingMode::Vertical;
        let origins = font.as_ref().and_then(|font| font.origins.as_ref()).filter(|_| is_vertical);
        for placed in run.glyphs() {
            let by = props.transform * placed.transform();
            match (&**placed, mode) {
                (_, DrawMode::Invisible) => {}
                (Glyph::Outline(glyph), DrawMode::Stroke(_)) => {
                    self.draw_path(&(placed.transform() * glyph.outline()), props.clone(), mode);
                }
                (Glyph::Outline(glyph), _) => {
                    // A glyph that is only named has no shape to tell where its vertical origin lies.
                    let origin = origins.map(|origins| origins.of(glyph.char_code()));
                    self.outline_glyph(
                        glyph,
                        font.as_deref(),
                        by.pre_translate(origin.unwrap_or_default()),
                        paint,
                    );
                }
                (Glyph::Type3(glyph), _) => match &*self.procedure(glyph, &props) {
                    [body] if self.open.is_empty() => {
                        self.canvas.draw_shared(
                            (glyph.cache_key(), true),
                            || body.clone(),
                            by,
                            paint,
                        );
                    }
                    bodies => bodies.iter().for_each(|body| self.draw(body.clone(), by, paint)),
                },
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.note_compositing(props.soft_mask.as_ref(), props.blend_mode);
        if u64::from(image.width()) * u64::from(image.height()) > limits::IMAGE_PIXELS {
            return self
                .canvas
                .give_up(format!("an image has over {} pixels", limits::IMAGE_PIXELS));
        }
        match image {
            _ if self.canvas.is_exhausted() => {}
            Image::Stencil(stencil) => stencil.with_stencil(
                |LumaData { data, width, height, scale_factors: (x, y), .. }, paint| {
                    let Some(paint) = self.paint(paint) else { return };
                    let (width, height) = (i64::from(width), i64::from(height));
                    let is_inked = |x, y| data.get((y * width + x) as usize) > Some(&127);
                    let placing = Affine::scale_non_uniform(x.into(), y.into());
                    let body = Body::Mask(Ink::from_fn([width, height], is_inked), placing);
                    self.draw(body, props.transform, paint);
                },
                None,
            ),
            Image::Raster(raster) => raster.with_rgba(
                |image, opacity| {
                    let paint =
                        Paint { color: BLACK, opacity: *self.opacities.last().unwrap_or(&1.0) };
                    self.draw(samples(&image, opacity), props.transform, paint);
                },
                None,
            ),
        }
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        if self.open.is_empty() {
            self.canvas.push_clip(outline(clip.path.clone(), clip.fill));
        }
    }

    fn pop_clip(&mut self) {
        if self.open.is_empty() {
            self.canvas.pop_clip();
        }
    }

    fn push_transparency_group(&mut self, own: f32, mask: Option<SoftMask<'a>>, mode: BlendMode) {
        self.note_compositing(mask.as_ref(), mode);
        self.opacities.push(f64::from(own) * self.opacities.last().unwrap_or(&1.0));
    }

    fn pop_transparency_group(&mut self) {
        self.opacities.pop();
    }
}
