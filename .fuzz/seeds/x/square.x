xof 0303txt 0032
template Extra { <01234567-89ab-cdef-0123-456789abcdef> DWORD n; }
Material Red { 1;0;0;1;; 8; 0.5;0.5;0.5;; 0;0;0;; TextureFilename { "red.bmp"; } }
Mesh Square { 4; 0;1;0;, 1;1;0;, 1;0;0;, 0;0;0;; 1; 4;0,1,2,3;;
  MeshNormals { 1; 0;0;-1;; 1; 4;0,0,0,0;; }
  MeshTextureCoords { 4; 0;0;, 1;0;, 1;1;, 0;1;; }
  MeshVertexColors { 1; 0; 0;1;0;1;; }
  MeshMaterialList { 1; 1; 0;; { Red } }
  FVFData { 64; 4; 1, 2, 3, 4; }
  DeclData { 1; 4;0;10;0;; 4; 1, 2, 3, 4; }
}
Frame { FrameTransformMatrix { 2,0,0,0, 0,2,0,0, 0,0,2,0, 9,0,0,1;; } Frame Inner { { Square } } }
