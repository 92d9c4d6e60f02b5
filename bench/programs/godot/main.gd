## 150 textured shapes on a floor, under a sun with shadows and four lamps. Prints the median time of a frame.
## Arguments after `--`: a PNG file to write, and `effects` for SSAO, SSR, volumetric fog and 4x multisampling.
extends Node3D

## The sky's light is filtered over the first few frames.
const WARM_UP: int = 8
const FRAMES: int = 10

var stamps: Array[int] = []


func _ready() -> void:
	seed(1)
	add_surroundings("effects" in OS.get_cmdline_user_args())
	add_lights()
	add_shapes()
	var camera: Camera3D = Camera3D.new()
	add_child(camera)
	camera.look_at_from_position(Vector3(0, 5, 13), Vector3.ZERO)


func _process(_delta: float) -> void:
	stamps.append(Time.get_ticks_usec())
	if stamps.size() < WARM_UP + FRAMES:
		return
	var times: Array[int] = []
	for frame: int in range(WARM_UP, stamps.size()):
		times.append(stamps[frame] - stamps[frame - 1])
	times.sort()
	print("%.1f ms a frame" % (times[FRAMES >> 1] / 1000.0))
	get_viewport().get_texture().get_image().save_png(OS.get_cmdline_user_args()[0])
	get_tree().quit()


func add_surroundings(has_effects: bool) -> void:
	var environment: Environment = Environment.new()
	environment.background_mode = Environment.BG_SKY
	environment.sky = Sky.new()
	environment.sky.sky_material = ProceduralSkyMaterial.new()
	environment.tonemap_mode = Environment.TONE_MAPPER_FILMIC
	environment.ssao_enabled = has_effects
	environment.ssr_enabled = has_effects
	environment.volumetric_fog_enabled = has_effects
	environment.volumetric_fog_density = 0.01
	get_viewport().msaa_3d = Viewport.MSAA_4X if has_effects else Viewport.MSAA_DISABLED
	var world: WorldEnvironment = WorldEnvironment.new()
	world.environment = environment
	add_child(world)


func add_lights() -> void:
	var sun: DirectionalLight3D = DirectionalLight3D.new()
	sun.shadow_enabled = true
	sun.rotation = Vector3(-0.9, 0.6, 0)
	add_child(sun)
	for index: int in 4:
		var lamp: OmniLight3D = OmniLight3D.new()
		lamp.position = Vector3(index * 5 - 7.5, 2.5, 2)
		lamp.omni_range = 7
		lamp.light_color = Color.from_hsv(index / 4.0, 0.6, 1)
		add_child(lamp)


func add_shapes() -> void:
	var materials: Array[StandardMaterial3D] = [material(0), material(1), material(2), material(3)]
	var ground: PlaneMesh = PlaneMesh.new()
	ground.size = Vector2(60, 60)
	var tiled: StandardMaterial3D = materials[0].duplicate()
	tiled.uv1_scale = Vector3(8, 8, 8)
	add_shape(ground, tiled)

	var sphere: SphereMesh = SphereMesh.new()
	sphere.radial_segments = 32
	sphere.rings = 16
	var meshes: Array[Mesh] = [BoxMesh.new(), sphere, CylinderMesh.new()]
	for index: int in 150:
		var shape: MeshInstance3D = add_shape(meshes[index % 3], materials[index % 4])
		shape.position = Vector3(randf_range(-14, 14), randf_range(0.5, 2), randf_range(-14, 8))
		shape.rotation = Vector3(randf(), randf(), randf())


func add_shape(mesh: Mesh, finish: Material) -> MeshInstance3D:
	var shape: MeshInstance3D = MeshInstance3D.new()
	shape.mesh = mesh
	shape.material_override = finish
	add_child(shape)
	return shape


func material(index: int) -> StandardMaterial3D:
	var made: StandardMaterial3D = StandardMaterial3D.new()
	made.albedo_texture = noise(index, false)
	made.albedo_color = Color.from_hsv(index / 4.0, 0.4, 1)
	made.normal_enabled = true
	made.normal_texture = noise(index + 9, true)
	made.roughness = 0.2 + 0.2 * index
	made.metallic = 0.3 * (index % 2)
	return made


func noise(noise_seed: int, is_normal_map: bool) -> ImageTexture:
	var source: FastNoiseLite = FastNoiseLite.new()
	source.seed = noise_seed
	source.frequency = 0.03
	var image: Image = source.get_seamless_image(512, 512)
	if is_normal_map:
		image.bump_map_to_normal_map(4.0)
	image.convert(Image.FORMAT_RGBA8)
	image.generate_mipmaps()
	return ImageTexture.create_from_image(image)
