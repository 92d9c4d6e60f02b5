// The Cook-Torrance model with the GGX distribution, as most engines have it.
const float PI = 3.14159265;

struct Surface {
    vec3 position;
    vec3 normal;
    vec3 to_eye;
    vec3 albedo;
    float roughness;
    float metalness;
};

vec3 reflected(Surface surface, vec3 to_light, vec3 radiance) {
    vec3 halfway = normalize(to_light + surface.to_eye);
    float n_dot_l = max(dot(surface.normal, to_light), 0.0);
    float n_dot_v = max(dot(surface.normal, surface.to_eye), 0.001);
    float n_dot_h = max(dot(surface.normal, halfway), 0.0);

    float alpha = surface.roughness * surface.roughness;
    float spread = n_dot_h * n_dot_h * (alpha * alpha - 1.0) + 1.0;
    float distribution = alpha * alpha / (PI * spread * spread);
    float k = alpha * 0.5;
    float visibility = 0.25 / ((n_dot_l * (1.0 - k) + k) * (n_dot_v * (1.0 - k) + k));
    vec3 f0 = mix(vec3(0.04), surface.albedo, surface.metalness);
    float grazing = clamp(1.0 - dot(halfway, surface.to_eye), 0.0, 1.0);
    vec3 fresnel = f0 + (1.0 - f0) * pow(grazing, 5.0);

    vec3 diffuse = (1.0 - fresnel) * (1.0 - surface.metalness) * surface.albedo / PI;
    return (diffuse + fresnel * distribution * visibility) * radiance * n_dot_l;
}

vec3 point_lights(Surface surface) {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < world.light_count; i++) {
        vec3 offset = world.lights[i].position.xyz - surface.position;
        float distance_squared = dot(offset, offset);
        vec3 radiance = world.lights[i].color.rgb / distance_squared;
        sum += reflected(surface, offset * inversesqrt(distance_squared), radiance);
    }
    return sum;
}
