// Loaded on demand, like the rest of vtk.js.
import '@kitware/vtk.js/Rendering/OpenGL/Profiles/Volume';
import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray';
import vtkImageData from '@kitware/vtk.js/Common/DataModel/ImageData';
import vtkPiecewiseFunction from '@kitware/vtk.js/Common/DataModel/PiecewiseFunction';
import vtkPlane from '@kitware/vtk.js/Common/DataModel/Plane';
import vtkColorTransferFunction from '@kitware/vtk.js/Rendering/Core/ColorTransferFunction';
import vtkVolume from '@kitware/vtk.js/Rendering/Core/Volume';
import vtkVolumeMapper from '@kitware/vtk.js/Rendering/Core/VolumeMapper';
import type { CortexResponse } from '@shared/api/brain';
import { getColumn, composeAffines, type Affine } from '@shared/geometry/affine';
import { getSpacingMm } from '@shared/geometry/grid';
import { normalise, type Vec3 } from '@shared/geometry/vector';
import type { SceneAccess } from '../../scene/scene-painter';

/** Keeps what lies on the side that `normal` points to. */
export interface Cut {
  readonly point: Vec3;
  readonly normal: Vec3;
}

export interface CortexStyle {
  readonly frame: Affine<'world', 'aligned'>;
  readonly cut?: Cut;
  /**
   * Moves the surface inwards, as a fraction of the range from the pial to the white-matter value.
   */
  readonly peel: number;
}

export interface CortexVolume {
  restyle(style: CortexStyle): void;
  dispose(): void;
}

/** Along each ray. Longer steps show as grain. */
const STEP_MM = 0.5;
/** The width of the opacity ramp, as a fraction of the white-matter value. */
const RAMP = 0.12;

const RAY_STEP = 'vec4 tColor = getColorAtPos(posVC);';
/**
 * vtk.js shades every step of a ray, clear or not, which takes software rendering many seconds.
 * This strides through what is clear with one look-up for every four steps.
 */
const EMPTY_SPACE_SKIPPING = {
  shaderType: 'Fragment',
  originalValue: RAY_STEP,
  replacementValue: `
    while (stepsTraveled + 5.0 < raySteps) {
      float ahead = getTextureValue(posVCtoIS(posVC + 4.0 * stepVC)).r;
      if (getOpacityFromTexture(ahead, 0, 0.5) > 0.0) break;
      posVC += 4.0 * stepVC;
      stepsTraveled += 4.0;
    }
    ${RAY_STEP}`,
  replaceFirst: true,
  replaceAll: false,
};

function colours({ pial, white }: CortexResponse): vtkColorTransferFunction {
  const table = vtkColorTransferFunction.newInstance();
  table.addRGBPoint(0.8 * pial, 0.62, 0.44, 0.4);
  table.addRGBPoint(0.7 * pial + 0.3 * white, 0.88, 0.72, 0.66);
  table.addRGBPoint(white, 1, 0.97, 0.92);
  return table;
}

/** Adds the cortex to a scene, until it is disposed of. */
export function addCortex(cortex: CortexResponse, { renderer }: SceneAccess): CortexVolume {
  const image = vtkImageData.newInstance();
  image.setDimensions(...cortex.shape);
  image.setSpacing([...getSpacingMm(cortex)]);
  image.getPointData().setScalars(vtkDataArray.newInstance({ values: cortex.data }));
  const mapper = vtkVolumeMapper.newInstance({ autoAdjustSampleDistances: false });
  mapper.setSampleDistance(STEP_MM);
  mapper.setMaximumSamplesPerRay(2000);
  mapper.set({
    viewSpecificProperties: { OpenGL: { ShaderReplacements: [EMPTY_SPACE_SKIPPING] } },
  });
  mapper.setInputData(image);
  const volume = vtkVolume.newInstance();
  volume.setMapper(mapper);

  const opacity = vtkPiecewiseFunction.newInstance();
  const property = volume.getProperty();
  property.setRGBTransferFunction(0, colours(cortex));
  property.setScalarOpacity(0, opacity);
  property.setScalarOpacityUnitDistance(0, 0.5);
  property.setInterpolationTypeToLinear();
  property.setShade(true);
  property.setAmbient(0.18);
  property.setDiffuse(0.85);
  property.setSpecular(0.08);
  property.setSpecularPower(20);
  renderer.addVolume(volume);

  return {
    restyle({ frame, cut, peel }) {
      const placed = composeAffines(frame, cortex.affine);
      const [i, j, k] = [0, 1, 2].map((axis) => normalise(getColumn(placed, axis)));
      image.setOrigin([...getColumn(placed, 3)]);
      image.setDirection(...i, ...j, ...k);
      const edge = cortex.pial + peel * (cortex.white - cortex.pial);
      opacity.removeAllPoints();
      opacity.addPoint(edge - (RAMP * cortex.white) / 2, 0);
      opacity.addPoint(edge + (RAMP * cortex.white) / 2, 1);
      mapper.removeAllClippingPlanes();
      if (!cut) return;
      mapper.addClippingPlane(
        vtkPlane.newInstance({ origin: [...cut.point], normal: [...cut.normal] }),
      );
    },
    dispose() {
      renderer.removeVolume(volume);
      for (const part of [volume, mapper, image]) part.delete();
    },
  };
}
